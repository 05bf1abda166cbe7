// What a field of the form can sweep, and its values as YAML.
#pragma once

#include "app/gui/edit/field.hpp"
#include "app/gui/run/run.hpp"
#include "core/yaml/node.hpp"

namespace calf::gui {

struct Sweepable {
  std::string key;  ///< Dotted.
  Parameter parameter;
  QString present;  ///< Its value now, as it would be typed.

  bool is_number() const { return parameter.type == Type::real || parameter.type == Type::integer; }
  bool takes_draws() const;

  /// Those of a flag too. Empty if its values are typed.
  std::vector<std::string> choices() const;

  /// Throws std::runtime_error, or leaves a bad value for the validation to find.
  std::string yaml_of(const QString& typed) const;
  QString typed_form(const Node& entry) const;
};

/// One, unless the field stands for several keys, as `limits` does for each state's.
std::vector<Sweepable> sweepables_of(const FieldSpec& spec, const Value& value, const Run& run,
                                     const PluginRegistry& plugins);

/// The choice of plugin.
Sweepable sweepable_type(PluginKind kind, const Scenario& scenario, const PluginRegistry& plugins);

}  // namespace calf::gui
