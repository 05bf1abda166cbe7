#pragma once

#include <charconv>
#include <cmath>
#include <string>

#include "core/text/number_text.hpp"

namespace calf {

/// Rounds each decimal fraction that is longer than a person would type to `digits` significant
/// digits. Those beyond the first of its whole part do not count, for a map's coordinates' sake.
inline std::string with_long_numbers_rounded(std::string_view text, int digits) {
  constexpr std::size_t kLongestTyped = 13;
  std::string rounded;
  while (!text.empty()) {
    const std::string_view figures = text.substr(0, text.find_first_not_of("0123456789."));
    std::size_t length = std::max<std::size_t>(1, figures.size());
    double number = 0;
    const char* end = figures.size() > kLongestTyped && figures.find('.') != std::string::npos
                          ? std::from_chars(text.begin(), text.end(), number).ptr
                          : text.begin();
    if (number != 0 && end >= figures.end()) {
      const int whole = number < 1 || number > 1e9 ? 0 : static_cast<int>(std::log10(number));
      rounded += number_text(number, digits + whole);
      length = end - text.begin();
    } else {
      rounded += text.substr(0, length);
    }
    text.remove_prefix(length);
  }
  return rounded;
}

}  // namespace calf
