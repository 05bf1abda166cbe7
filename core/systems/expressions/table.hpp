#pragma once

#include <array>
#include <memory>

#include "core/control/problem/interval.hpp"

namespace calf::expressions {

/// What a table does between two of its points. `smooth` is the monotone cubic of Fritsch and
/// Butland, which MATLAB and SciPy call pchip.
enum class Between { lines, steps, smooth };

/// A function of one number, given by points. It is monotonic between them, and level beyond them.
class Table {
 public:
  /// There is at least one point, and `x` rises.
  Table(Numbers x, In y, Between between);

  double value(double x) const;
  double slope(double x) const;  ///< At a point, that on its right.

  /// For a finite interval. The slopes are not finite if it has a step in it.
  Interval values(Interval x) const;
  Interval slopes(Interval x) const;

  In knots() const { return knots_; }
  /// False if two points are so close that the slope between them overflows.
  bool is_finite() const;

 private:
  /// The coefficients of a polynomial in the distance from its knot, the constant first.
  using Cubic = std::array<double, 4>;

  /// The last knot at or before `x`, or else the first.
  std::size_t piece_at(double x) const;

  Numbers knots_;
  std::vector<Cubic> pieces_;  ///< One from each knot. The last is level.
  bool has_steps_;
};

using Tables = std::vector<std::shared_ptr<const Table>>;

}  // namespace calf::expressions
