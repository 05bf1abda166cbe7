// A study from the inside: a base scenario, and the axes that change it.
#pragma once

#include "core/scenario/document_content.hpp"
#include "core/scenario/keys.hpp"
#include "core/scenario/sweep/sweep_values.hpp"

namespace calf {

struct Axis {
  std::string key;  ///< Dotted. A sweep over `agent.type` is one over `agent`.
  Node written;     ///< For the lines of messages.
  SweepValues values;
  std::vector<PluginChoice> choices{};  ///< If the axis is over a whole plugin.

  /// The part of the key before its dot, and after it.
  std::string_view group() const { return std::string_view(key).substr(0, key.find('.')); }
  std::string_view member() const {
    return std::string_view(key).substr(std::min(key.size(), group().size() + 1));
  }

  /// As tables show it.
  std::string title(std::size_t index) const;

  /// Gives a valid value in its standard form, and nothing for a bad one, which it has reported.
  using Check = std::function<std::optional<Node>(const Node& value, const ValueReader& reader)>;

  /// Checks the values, and puts those of a list into their standard form.
  void standardize(const Check& check, Problems& problems);
};

/// For each axis, which of its values a run takes.
using Coordinates = std::vector<std::size_t>;

struct Sweep {
  const PluginRegistry* plugins;
  Node root;

  /// Its start, target and weights are empty where they follow the model. A plugin's type is empty
  /// where it is unknown.
  Scenario base{};
  std::vector<Axis> axes{};

  /// It has been run already, perhaps by a release that did not mind a target in an obstacle.
  bool is_record = false;

  /// Reads all that does not depend on a model.
  static Sweep read(const Node& root, const FormerTypes& former_types,
                    const PluginRegistry& plugins, Problems& problems);

  const Axis* axis(std::string_view key) const;
  Axis* axis(std::string_view key) { return const_cast<Axis*>(std::as_const(*this).axis(key)); }

  /// Still without the model's defaults. A bad value changes nothing.
  Scenario combine(const Coordinates& coordinates) const;
};

}  // namespace calf
