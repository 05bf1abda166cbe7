// The shapes that a system file's keys share: maps from names, and lists in their order.
#pragma once

#include "core/systems/reading/scope.hpp"

namespace calf::systems {

using Names = std::vector<std::string>;

/// A file that is being read. Whatever fails reports why, and gives a stand-in.
struct Sections {
  Node root;
  System& system;
  Scope& scope;
  Names states{};
  Names actions{};
  Names lets{};  ///< With the unknowns.

  void refuse(const Node& node, const std::string& key, std::string message) const;

  /// Null if the key is missing or empty.
  const Node* require(const std::string& key, const std::string& example) const;

  /// A map from names. A list of bare names stands for one with no values.
  Node section(const std::string& key, std::size_t most, std::string_view example) const;

  /// The map of the format's own keys that describes an entry.
  Node details(const Node& entry, const std::string& key, const Names& known) const;

  std::string text_in(const Node& map, const std::string& name, const std::string& parent) const;

  struct Number {
    double value;
    bool is_angle;
  };

  /// An expression that uses no names.
  Number number_in(const Node& node, const std::string& key) const;

  /// A map's entries in the order of `names` and then of `others`, with null for those that it
  /// leaves out. A key that could mean either is one of `names`.
  std::vector<const Node*> by_name(const Node& map, const Names& names,
                                   const Names& others = {}) const;

  /// `what` is like "rate".
  Terms one_for_each(const Node& map, const Names& names, Inputs allowed,
                     const std::string& what) const;
};

}  // namespace calf::systems
