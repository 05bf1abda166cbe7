#include "core/text/typed_number.hpp"

#include <charconv>
#include <cmath>
#include <limits>
#include <numbers>

#include "core/text/words.hpp"

namespace calf {
namespace {

/// YAML's `0x1F` and `0o17`.
std::optional<std::uint64_t> in_other_base(std::string_view text) {
  const int base = consume_prefix(text, "0x") ? 16 : consume_prefix(text, "0o") ? 8 : 0;
  if (base == 0) return std::nullopt;
  std::uint64_t number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number, base);
  return error == std::errc() && end == text.end() ? std::optional(number) : std::nullopt;
}

/// Digits with a point and an exponent at most. NaN if a double cannot hold them.
std::optional<double> decimal(std::string_view text) {
  text = trimmed(text);
  if (text.empty() || (!is_digit(text[0]) && text[0] != '.')) return std::nullopt;
  if (const auto whole = in_other_base(text)) return static_cast<double>(*whole);
  double number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (end != text.end()) return std::nullopt;
  return error == std::errc() ? number : std::numeric_limits<double>::quiet_NaN();
}

std::optional<double> multiple_of_pi(std::string_view text) {
  text = trimmed(text);
  if (!consume_suffix(text, "pi") && !consume_suffix(text, "π")) return decimal(text);
  text = trimmed(text);
  if (text.empty()) return std::numbers::pi;
  consume_suffix(text, "*");
  const std::optional<double> factor = decimal(text);
  return factor ? std::optional(*factor * std::numbers::pi) : std::nullopt;
}

std::optional<double> fraction(std::string_view text) {
  const std::size_t bar = text.find('/');
  const std::optional<double> above = multiple_of_pi(text.substr(0, bar));
  if (!above || bar == std::string_view::npos) return above;
  const std::optional<double> below = decimal(text.substr(bar + 1));
  return below ? std::optional(*above / *below) : std::nullopt;
}

/// `bare` is `typed` in lower case, without its sign and its unit.
std::string why_no_number(std::string_view typed, std::string_view bare) {
  const std::string shown = in_quotes(typed);
  std::string pointed(typed);
  std::ranges::replace(pointed, ',', '.');
  if (pointed != typed && read_typed_number(pointed).problem.empty()) {
    return shown + " has a decimal comma; write " + excerpt(pointed) +
           " with a point, and no separator between thousands";
  }
  consume_prefix(bare, ".");
  if (bare == "nan" || bare == "inf" || bare == "infinity") {
    return shown + " is not finite; write an ordinary number";
  }
  if (typed.find(';') != std::string_view::npos) {
    return shown + " is not a number; separate numbers by commas, and write a decimal point";
  }
  const auto is_number = [](std::string_view part) {
    return read_typed_number(part).problem.empty();
  };
  std::string spaced(typed);
  std::ranges::replace(spaced, ',', ' ');
  const std::vector<std::string_view> parts = split(spaced, ' ');
  if (parts.size() > 1 && std::ranges::count_if(parts, is_number) > 1) {
    return shown +
           " is more than one number; write a list like [1, 2, 3], or else leave out the gaps";
  }
  return shown + " is not a number; write it like 0.05, 1e-3, pi/2 or 90 deg, with no other unit";
}

}  // namespace

TypedNumber read_typed_number(std::string_view text) {
  text = trimmed(text);
  const std::string lower = lower_case(text);
  std::string_view bare = lower;
  const bool negative = consume_prefix(bare, "-") || consume_prefix(bare, "−");
  if (!negative) consume_prefix(bare, "+");
  const bool in_degrees =
      consume_suffix(bare, "deg") || consume_suffix(bare, "degrees") || consume_suffix(bare, "°");

  const std::optional<double> size = fraction(bare);
  if (!size) return {.problem = why_no_number(text, bare)};
  if (!std::isfinite(*size)) {
    return {.problem = in_quotes(text) +
                       " is not a finite number; keep its size between 1e-308 and 1e308, or 0"};
  }
  const double value = in_degrees ? *size / 180 * std::numbers::pi : *size;
  return {.value = negative ? -value : value, .in_degrees = in_degrees};
}

std::optional<std::uint64_t> read_exact_count(std::string_view text) {
  text = trimmed(text);
  std::string_view digits = text;
  consume_prefix(digits, "+");
  if (const auto count = in_other_base(lower_case(digits))) return count;
  const std::size_t point = digits.find('.');
  if (digits.find_first_not_of('0', point + 1) == std::string_view::npos) {
    digits = digits.substr(0, point);
  }
  if (all_digits(digits)) {
    std::uint64_t count = 0;
    const bool fits = std::from_chars(digits.begin(), digits.end(), count).ec == std::errc();
    return fits ? std::optional(count) : std::nullopt;
  }
  const TypedNumber number = read_typed_number(text);
  const bool exact = number.problem.empty() && !number.in_degrees && number.value >= 0 &&
                     number.value < 0x1p53 && number.value == std::floor(number.value);
  return exact ? std::optional(static_cast<std::uint64_t>(number.value)) : std::nullopt;
}

}  // namespace calf
