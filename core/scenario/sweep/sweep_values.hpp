#pragma once

#include <functional>

#include "core/yaml/value_reader.hpp"

namespace calf {

/// The values that one key of a sweep takes: a list, a range, or seeded random draws. Those of a
/// range or of draws are made when they are asked for, so their number costs no memory.
struct SweepValues {
  Node definition;  ///< The list, or the map that makes the values, with its defaults.
  std::size_t size = 0;
  std::function<Node(std::size_t)> generate{};  ///< Empty for a list.
  std::vector<Node> bounds{};                   ///< Between which random draws lie.

  /// `key` is the swept one. It tells apart the draws of keys that have the same seed.
  static std::optional<SweepValues> read(const Node& written, std::string_view key,
                                         const ValueReader& reader);

  Node at(std::size_t index) const;

  /// The indices worth validating: all of a list, and the ends of anything else.
  std::vector<std::size_t> probes() const;
};

}  // namespace calf
