// The round numbers of an axis, in the report and in the window.
#pragma once

#include <array>
#include <cmath>
#include <string>

namespace calf::report {

/// The least of 1, 2 and 5 times a power of ten that is at least `least`.
inline double round_step(double least) {
  const double power = std::pow(10, std::floor(std::log10(least)));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= least) return factor * power;
  }
  return 10 * power;
}

/// As `10⁻⁶`.
inline std::string power_text(int exponent) {
  constexpr std::array kRaised{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  std::string text = "10";
  for (const char digit : std::to_string(exponent))
    text += digit == '-' ? "⁻" : kRaised[digit - '0'];
  return text;
}

}  // namespace calf::report
