// Entries of a map that may lie one level further down, as `force.delay` does in `actuators`.
#pragma once

#include "core/yaml/node.hpp"

namespace calf {

/// Null if there is none.
inline const Node* find_nested(const Node& map, std::string_view key) {
  const std::size_t dot = key.rfind('.');
  if (const Node* entry = map.find(key); entry || dot == std::string_view::npos) return entry;
  const Node* inner = map.find(key.substr(0, dot));
  return inner ? inner->find(key.substr(dot + 1)) : nullptr;
}

/// An inner map goes with its last entry.
inline void erase_nested(Node& map, std::string_view key) {
  map.erase(key);
  const std::size_t dot = key.rfind('.');
  Node* inner = dot == std::string_view::npos ? nullptr : map.find(key.substr(0, dot));
  if (!inner || !inner->find(key.substr(dot + 1))) return;
  inner->erase(key.substr(dot + 1));
  if (inner->children.empty()) map.erase(key.substr(0, dot));
}

/// What follows `whole` in `key`: `force.delay`, for `actuators` in `actuators.force.delay`. Empty
/// if `key` is no part of `whole`.
inline std::string_view key_within(std::string_view whole, std::string_view key) {
  const bool is_part =
      key.size() > whole.size() && key.starts_with(whole) && key[whole.size()] == '.';
  return is_part ? key.substr(whole.size() + 1) : std::string_view();
}

}  // namespace calf
