// Numbers as people type them, whatever the locale.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace calf {

struct TypedNumber {
  double value = 0;
  bool in_degrees = false;  ///< It was typed so. `value` is in radians.
  std::string problem{};    ///< The cause and the remedy, or empty if `value` is a finite number.
};

/// Reads `+0.5`, `.5`, `010` (ten), `1e3`, `1/60`, `-3*pi/4`, `2pi`, `90 deg` and `90°`.
TypedNumber read_typed_number(std::string_view text);

/// Every digit of a whole number that is not negative, which a double would round above 2^53.
std::optional<std::uint64_t> read_exact_count(std::string_view text);

}  // namespace calf
