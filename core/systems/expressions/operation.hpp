// The arithmetic of expressions. Folding, running and tracing a fault share it, and so agree.
#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>

#include "core/systems/expressions/table.hpp"

namespace calf::expressions {

/// In the order of how many operands they take.
enum class Operation : std::uint8_t {
  constant,
  input,

  negate,
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  sinh,
  cosh,
  tanh,
  exp,
  log,
  sqrt,
  abs,
  sign,
  wrap,
  finite_slope,  ///< For a derivative at a cusp, like that of sqrt at 0.

  add,
  subtract,
  multiply,
  divide,
  power,
  atan2,
  minimum,
  maximum,
  less,
  at_most,
  equal,
  unequal,
  both,
  either,

  select,
  table,  ///< Its operands are the argument, which table it is, and 1 for its slope or else 0.
};

constexpr int operand_count(Operation operation) {
  if (operation < Operation::negate) return 0;
  if (operation < Operation::add) return 1;
  return operation < Operation::select ? 2 : 3;
}

/// Into (−π, π].
inline double wrapped(double angle) {
  if (std::abs(angle) < std::numbers::pi) return angle;
  const double nearest = std::remainder(angle, 2 * std::numbers::pi);
  return nearest == -std::numbers::pi ? std::numbers::pi : nearest;
}

inline double finite_slope(double slope) {
  constexpr double kSteep = 1e8;
  if (std::isfinite(slope)) return slope;
  return std::isnan(slope) ? 0 : std::copysign(kSteep, slope);
}

inline double truth(bool holds) {
  return holds ? 1 : 0;
}

inline double sign(double number) {
  return std::isnan(number) ? number : truth(number > 0) - truth(number < 0);
}

// Unlike std::fmin and std::fmax, these hide no NaN.
inline double minimum(double a, double b) {
  return a <= b || std::isnan(a) ? a : b;
}
inline double maximum(double a, double b) {
  return a >= b || std::isnan(a) ? a : b;
}

/// Not a number while the tables are unknown.
inline double looked_up(const Tables& tables, double x, double which, double order) {
  const auto index = static_cast<std::size_t>(which);
  if (index >= tables.size()) return std::numeric_limits<double>::quiet_NaN();
  return order == 0 ? tables[index]->value(x) : tables[index]->slope(x);
}

/// The operands are references so that only those in use are loaded.
[[gnu::always_inline]] inline double result_of(Operation operation, const double& a,
                                               const double& b, const double& c,
                                               const Tables& tables) {
  // clang-format off
  switch (operation) {
    case Operation::constant:
    case Operation::input:        return a;
    case Operation::negate:       return -a;
    case Operation::sin:          return std::sin(a);
    case Operation::cos:          return std::cos(a);
    case Operation::tan:          return std::tan(a);
    case Operation::asin:         return std::asin(a);
    case Operation::acos:         return std::acos(a);
    case Operation::atan:         return std::atan(a);
    case Operation::sinh:         return std::sinh(a);
    case Operation::cosh:         return std::cosh(a);
    case Operation::tanh:         return std::tanh(a);
    case Operation::exp:          return std::exp(a);
    case Operation::log:          return std::log(a);
    case Operation::sqrt:         return std::sqrt(a);
    case Operation::abs:          return std::abs(a);
    case Operation::sign:         return sign(a);
    case Operation::wrap:         return wrapped(a);
    case Operation::finite_slope: return finite_slope(a);
    case Operation::add:          return a + b;
    case Operation::subtract:     return a - b;
    case Operation::multiply:     return a * b;
    case Operation::divide:       return a / b;
    case Operation::power:        return std::pow(a, b);
    case Operation::atan2:        return std::atan2(a, b);
    case Operation::minimum:      return minimum(a, b);
    case Operation::maximum:      return maximum(a, b);
    case Operation::less:         return truth(a < b);
    case Operation::at_most:      return truth(a <= b);
    case Operation::equal:        return truth(a == b);
    case Operation::unequal:      return truth(a != b);
    case Operation::both:         return truth(a != 0 && b != 0);
    case Operation::either:       return truth(a != 0 || b != 0);
    case Operation::select:       return a != 0 ? b : c;
    case Operation::table:        return looked_up(tables, a, b, c);
  }
  // clang-format on
  __builtin_unreachable();
}

}  // namespace calf::expressions
