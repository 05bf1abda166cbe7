#include "app/gui/ticks.hpp"

#include "app/gui/text.hpp"

namespace calf::gui {
namespace {

constexpr int kMostDigits = 15;

int power_of(double number) {
  return static_cast<int>(std::floor(std::log10(std::clamp(number, 1e-300, 1e300)) + 1e-9));
}

/// The power of ten of a step's last digit: −2 for 0.25.
int last_power_of(double step) {
  const int first = power_of(step);
  const double leading = step / std::pow(10.0, first);
  return std::abs(leading - std::round(leading)) < 1e-6 ? first : first - 1;
}

}  // namespace

QString tick_text(double value, double step, double largest) {
  if (std::abs(value) < step / 2) return "0";
  const int last = last_power_of(step);
  if (largest >= 1e-3 && largest < 1e9) {
    return QString::number(value, 'f', std::clamp(-last, 0, kMostDigits));
  }
  return QString::number(value, 'e', std::clamp(power_of(largest) - last, 0, kMostDigits));
}

std::vector<Tick> ticks_between(double low, double high, double step) {
  constexpr int kMostTicks = 200;
  std::vector<Tick> ticks;
  const double first = std::ceil(low / step - 1e-9);
  for (int i = 0; i < kMostTicks && (first + i) * step <= high + 1e-9 * step; ++i) {
    const double value = (first + i) * step;
    ticks.push_back({value, tick_text(value, step, std::max(-low, high))});
  }
  return ticks;
}

QString reading_text(double value, double range) {
  constexpr int kDigits = 4;
  if (!std::isfinite(value)) return rounded(value);
  const int power = power_of(std::abs(value));
  const int lost = power - (range > 0 ? power_of(range) : 0);
  // An exponent would be no shorter than the digits that it stands for.
  const int whole = power < 9 ? power + 1 : 0;
  return rounded(value, std::clamp(kDigits + lost, std::max(kDigits, whole), 12));
}

}  // namespace calf::gui
