// Interval arithmetic. Each result contains the exact one for every choice of its operands.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include <calf/plugin.hpp>

namespace calf {

struct Interval {
  Interval() = default;
  Interval(double point) : low(point), high(point) {}  // NOLINT(google-explicit-constructor)
  Interval(double from, double to) : low(from), high(to) {}

  /// Widened by at least four units in the last place, which covers the rounding of an arithmetic
  /// operation and the error of the C library's functions.
  static Interval outward(double from, double to) {
    constexpr double kUlps = 8 * std::numeric_limits<double>::epsilon();
    return {from - kUlps * std::abs(from), to + kUlps * std::abs(to)};
  }

  double middle() const { return low / 2 + high / 2; }
  double radius() const { return std::max(high - middle(), middle() - low); }
  double magnitude() const { return std::max(std::abs(low), std::abs(high)); }
  bool is_finite() const { return std::isfinite(low) && std::isfinite(high); }
  bool contains(Interval other) const { return low <= other.low && other.high <= high; }

  double low = 0;
  double high = 0;
};

inline Interval hull(Interval a, Interval b) {
  return {std::min(a.low, b.low), std::max(a.high, b.high)};
}

inline Interval operator-(Interval a) {
  return {-a.high, -a.low};
}

inline Interval operator+(Interval a, Interval b) {
  return Interval::outward(a.low + b.low, a.high + b.high);
}

inline Interval operator-(Interval a, Interval b) {
  return a + -b;
}

/// For finite operands.
inline Interval operator*(Interval a, Interval b) {
  const auto [low, high] =
      std::minmax({a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high});
  return Interval::outward(low, high);
}

using Intervals = std::vector<Interval>;

/// Optional, for a Model whose equations can be evaluated on intervals.
class Enclosable {
 public:
  virtual ~Enclosable() = default;

  /// Encloses the rates, or in discrete time the next state, over a box of the state and then the
  /// action. `slopes` has a row for each of them and a column for each side of the box, such that
  /// f(p) − f(q) lies in slopes·(p − q) for all p and q in the box. Across a kink it holds both
  /// branches' slopes. False if the equations may jump, or have no finite value, within the box.
  virtual bool enclose(std::span<const Interval> box, std::span<Interval> values,
                       std::span<Interval> slopes) const = 0;
};

}  // namespace calf
