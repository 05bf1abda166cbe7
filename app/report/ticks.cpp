#include "app/report/ticks.hpp"

#include "app/report/round_numbers.hpp"
#include "app/report/wording.hpp"

namespace calf::report {
namespace {

constexpr int kMostDigits = 5;

/// The place of the first digit. Ticks are round numbers, but only to within their rounding.
int decade_of(double number) {
  return static_cast<int>(std::floor(std::log10(std::abs(number)) + 1e-4));
}

std::string with_unit(const std::string& name, const std::string& unit) {
  return unit.empty() ? name : name + " (" + unit + ")";
}

Ticks logarithmic_ticks(const Axis& axis, const Numbers& values) {
  const bool plain = decade_of(values.front()) > -4 && decade_of(values.back()) < kMostDigits;
  Ticks ticks{.title = with_unit(axis.label, axis.unit)};
  for (const double value : values) {
    const int decade = decade_of(value);
    const std::string factor = fixed_text(value / std::pow(10, decade), 0);
    const std::string power = (factor == "1" ? "" : factor + "×") + power_text(decade);
    ticks.marks.push_back({value, plain ? number_text(value, kMostDigits) : power});
  }
  return ticks;
}

std::string origin_text(double origin, int last_place) {
  const double size = std::abs(origin);
  return (origin < 0 ? " + " : " − ") + (size < 1e15 && last_place > -12
                                             ? fixed_text(size, std::max(0, -last_place))
                                             : number_text(size, decade_of(size) - last_place + 1));
}

Ticks linear_ticks(const Axis& axis, const Numbers& values) {
  const int place = decade_of(values[1] - values[0]);
  const auto first_place = [&](double origin) {
    return decade_of(std::max(std::abs(values.front() - origin), std::abs(values.back() - origin)));
  };
  double origin = 0;
  if (first_place(0) - place >= kMostDigits) {
    const double round = std::pow(10, place + 1);
    origin = round * std::floor(values.front() / round + 0.01);
  }
  const int first = first_place(origin);
  const int power = first >= kMostDigits || first <= -3 ? first : 0;

  const std::string factor = power == 0 ? "" : "×" + power_text(power);
  Ticks ticks{.title =
                  with_unit(axis.label + (origin == 0 ? "" : origin_text(origin, place + 1)),
                            factor + (power == 0 || axis.unit.empty() ? "" : " ") + axis.unit)};
  for (const double value : values) {
    const double shown = (value - origin) / std::pow(10, power);
    const std::string size = fixed_text(std::abs(shown), std::max(0, power - place));
    const bool is_zero = size.find_first_not_of("0.") == std::string::npos;
    ticks.marks.push_back({value, shown < 0 && !is_zero ? "−" + size : size});
  }
  return ticks;
}

}  // namespace

Ticks ticks_of(const Axis& axis, double count) {
  // A single label would say nothing of the scale.
  Numbers values = axis.scale.ticks(count, axis.whole);
  if (values.size() < 2) values = axis.scale.ticks(std::max(count, 6.0), false);
  if (values.size() < 2) return {.title = with_unit(axis.label, axis.unit)};
  return axis.scale.logarithmic() ? logarithmic_ticks(axis, values) : linear_ticks(axis, values);
}

}  // namespace calf::report
