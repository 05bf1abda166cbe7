#include "app/gui/plots/value_axis.hpp"

#include "app/gui/text.hpp"
#include "app/report/round_numbers.hpp"

namespace calf::gui {
namespace {

/// The signed scale is linear below this power of ten, where a margin is rounding.
constexpr int kLeastPower = -11;
constexpr int kLeastDecades = 3;

QString power_text(double power) {
  return qt(report::power_text(static_cast<int>(std::lround(power))));
}

/// Every so many whole decades, as few as leave two ticks where there are two.
std::vector<Tick> decades_between(double low, double high, double step) {
  while (step > 1 && ticks_between(low, high, step).size() < 2) --step;
  return ticks_between(low, high, step);
}

/// For a range with a single power of ten in it.
std::vector<Tick> ticks_within_decades(Interval range) {
  std::vector<Tick> ticks;
  const bool plain = range.low > 1e-4 && range.high < 1e6;
  const auto first = static_cast<int>(std::floor(std::log10(range.low)));
  for (int power = first; power <= first + 2; ++power) {
    for (const int factor : {1, 3}) {
      const double value = factor * std::pow(10.0, power);
      if (value < range.low || value > range.high) continue;
      ticks.push_back(
          {value, plain ? rounded(value, 7) : QString::number(factor) + "·" + power_text(power)});
    }
  }
  return ticks;
}

std::vector<Tick> logarithmic_ticks(Interval range, int count) {
  const double low = std::log10(range.low);
  const double high = std::log10(range.high);
  std::vector<Tick> ticks = decades_between(low, high, std::ceil((high - low) / count));
  if (ticks.size() < 2) return ticks_within_decades(range);
  for (Tick& tick : ticks) tick = {std::pow(10.0, tick.position), power_text(tick.position)};
  return ticks;
}

/// The coordinates count the decades above 10^kLeastPower, with the value's sign.
std::vector<Tick> signed_ticks(Interval range, int count) {
  const double step = std::max<double>(kLeastDecades, std::ceil(range.length() / (count + 0.5)));
  std::vector<Tick> ticks = decades_between(range.low, range.high, step);
  for (Tick& tick : ticks) {
    if (tick.position == 0) continue;
    tick.label = (tick.position < 0 ? "-" : "") + power_text(std::abs(tick.position) + kLeastPower);
  }
  return ticks;
}

std::vector<Tick> linear_ticks(Interval range, int count) {
  std::vector<Tick> ticks =
      ticks_between(range.low, range.high, report::round_step(range.length() / (count + 1)));
  if (ticks.size() >= 2) return ticks;
  return ticks_between(range.low, range.high, report::round_step(range.length() / 5));
}

/// Widens the extent to the limits that are near. A far one would flatten the curves.
Interval with_limits(Interval extent, const Panel& panel) {
  Numbers limits = panel.limits;
  for (const Curve& curve : panel.curves) {
    if (curve.is_limit) std::ranges::copy(curve.y, std::back_inserter(limits));
  }
  const auto distance = [extent](double limit) {
    return std::max({extent.low - limit, limit - extent.high, 0.0});
  };
  std::erase_if(limits, [](double limit) { return std::isnan(limit); });
  if (limits.empty()) return extent;
  double reach = extent.length() < 0 ? kInfinity : 3 * extent.length();
  if (panel.shows_a_limit)
    reach = std::max(reach, 3 * distance(std::ranges::min(limits, {}, distance)));
  for (const double limit : limits) {
    if (distance(limit) > reach) continue;
    extent = {std::min(extent.low, limit), std::max(extent.high, limit)};
  }
  return extent;
}

Interval value_range(const Panel& panel) {
  constexpr double kLargest = 1e200;  // QCustomPlot ignores ranges far beyond this.
  const Interval extent = with_limits(extent_of(panel), panel);
  double low = std::min(extent.low, kLargest);
  double high = std::max(extent.high, -kLargest);
  if (low > high) return panel.scale == Scale::logarithmic ? Interval{0.07, 14} : Interval{0, 1.1};
  low = height_of(std::max(low, -kLargest), panel.scale);
  high = height_of(std::min(high, kLargest), panel.scale);
  if (panel.scale == Scale::logarithmic) {
    // What lies twelve decades down is rounding, and would flatten the rest.
    high = std::max(high, 1 / kLargest);
    low = std::clamp(low, high * 1e-12, high / 10);
    const double slack = std::pow(high / low, 0.07);
    return {low / slack, high * slack};
  }
  if (panel.scale == Scale::signed_logarithmic) high = std::max<double>(high, kLeastDecades);
  const double least = std::max(1e-12 * std::abs(high), 1 / kLargest);
  const double slack = high - low > least ? 0.07 * (high - low) : std::max(0.5, 1e3 * least);
  return {low - slack, high + slack};
}

}  // namespace

Interval extent_of(const Panel& panel) {
  Interval extent{kInfinity, -kInfinity};
  const auto include = [&](double value) {
    extent = {std::fmin(extent.low, value), std::fmax(extent.high, value)};
  };
  for (const Curve& curve : panel.curves) {
    if (!curve.is_limit) std::ranges::for_each(curve.y, include);
  }
  std::ranges::for_each(panel.levels, include);
  return extent;
}

double height_of(double value, Scale scale) {
  if (scale != Scale::signed_logarithmic) return value;
  const double linear_below = std::pow(10.0, kLeastPower);
  return std::copysign(std::log10(std::abs(value) + linear_below) - kLeastPower, value);
}

ValueAxis value_axis(const Panel& panel, int ticks) {
  const Interval range = value_range(panel);
  if (!panel.bands.empty() || !panel.excuse.isEmpty()) return {range, {}};
  if (panel.scale == Scale::logarithmic) return {range, logarithmic_ticks(range, ticks)};
  return {range, (panel.scale == Scale::linear ? linear_ticks : signed_ticks)(range, ticks)};
}

}  // namespace calf::gui
