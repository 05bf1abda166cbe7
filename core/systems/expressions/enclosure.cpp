// A program run on intervals, with forward-mode slopes. Proofs of terminal sets rest on this file.
//
// An interval that is not finite means that nothing is known. It spreads to whatever depends on
// it, and to nothing else, so a branch that is not taken cannot spoil a result. Where an operation
// may jump, its slope is unknown. Underflow is not enclosed: it loses under 1e-307 an operation.
#include "core/systems/expressions/program.hpp"

namespace calf::expressions {
namespace {

constexpr double kPi = std::numbers::pi;
const Interval unknown{-kInfinity, kInfinity};

/// An operation's range over its operands' intervals, and that of its slope by each operand.
struct Rule {
  Interval value;
  std::array<Interval, 3> slopes{};
};

bool is_point(Interval a) {
  return a.low == a.high;
}
bool is_zero(Interval a) {
  return a.low == 0 && a.high == 0;
}
bool excludes_zero(Interval a) {
  return a.is_finite() && !a.contains(0);
}

Interval between(double a, double b) {
  if (!std::isfinite(a) || !std::isfinite(b)) return unknown;
  return Interval::outward(std::min(a, b), std::max(a, b));
}

/// For a function that is monotonic on its domain, which is an interval, and not finite outside it.
Interval monotonic(double (*f)(double), Interval a) {
  return between(f(a.low), f(a.high));
}

/// For a function of two arguments whose extremes over a rectangle are at its corners.
Interval at_corners(double (*f)(double, double), Interval a, Interval b) {
  return hull(between(f(a.low, b.low), f(a.low, b.high)),
              between(f(a.high, b.low), f(a.high, b.high)));
}

/// A product in the chain rule, where a zero slope cancels an unknown one.
Interval chain(Interval a, Interval b) {
  if (is_zero(a) || is_zero(b)) return 0;
  return a.is_finite() && b.is_finite() ? a * b : unknown;
}

Interval inverse(Interval a) {
  return excludes_zero(a) ? between(1 / a.low, 1 / a.high) : unknown;
}
Interval absolute(Interval a) {
  return {std::max({a.low, -a.high, 0.0}), a.magnitude()};
}
Interval square(Interval a) {
  return chain(absolute(a), absolute(a));
}

/// Whether `a` may contain (k + phase)·period for a whole k.
bool meets(Interval a, double phase, double period) {
  const Interval periods = a * (1 / period) - phase;
  return std::floor(periods.high) >= periods.low;
}

/// The sine or the cosine, whose crest is at that share of a turn.
Interval wave(double (*f)(double), double crest, Interval a) {
  const Interval ends = monotonic(f, a);
  return {meets(a, crest + 0.5, 2 * kPi) ? -1 : std::max(ends.low, -1.0),
          meets(a, crest, 2 * kPi) ? 1 : std::min(ends.high, 1.0)};
}

Rule power_of(Interval a, Interval b) {
  constexpr double kExactlyWhole = 1e15;
  const bool is_whole = is_point(b) && b.low == std::floor(b.low) && b.magnitude() < kExactlyWhole;
  if (a.low < 0 && !is_whole) return {unknown};
  // A power is monotonic on each side of 0.
  const auto raised = [&](Interval by) {
    const Interval ends = at_corners(std::pow, a, by);
    return a.contains(0) ? hull(ends, at_corners(std::pow, 0, by)) : ends;
  };
  const Interval lesser = raised(is_whole ? Interval(b.low - 1) : b - 1);
  return {raised(b), {chain(b, lesser), chain(raised(b), monotonic(std::log, a))}};
}

Rule least(Interval a, Interval b) {
  if (a.high < b.low) return {a, {1, 0}};
  if (b.high < a.low) return {b, {0, 1}};
  return {{std::min(a.low, b.low), std::min(a.high, b.high)}, {{{0, 1}, {0, 1}}}};
}

/// For an operation that is constant between its jumps.
Rule stepwise(Interval value) {
  return is_point(value) ? Rule{value} : Rule{value, {unknown, unknown}};
}
Rule verdict(bool always, bool never) {
  return stepwise({truth(always), truth(!never)});
}

/// These may be decided although an operand has no value.
Rule logical_rule_of(Operation operation, Interval a, Interval b, Interval c) {
  if (operation == Operation::both)
    return verdict(excludes_zero(a) && excludes_zero(b), is_zero(a) || is_zero(b));
  if (operation == Operation::either)
    return verdict(excludes_zero(a) || excludes_zero(b), is_zero(a) && is_zero(b));
  if (excludes_zero(a)) return {b, {0, 1, 0}};
  return is_zero(a) ? Rule{c, {0, 0, 1}} : Rule{unknown};
}

Rule table_rule_of(const Tables& tables, Interval x, Interval which, Interval order) {
  if (!x.is_finite() || !is_zero(order)) return {unknown};
  const Table& table = *tables[static_cast<std::size_t>(which.low)];
  return {table.values(x), {table.slopes(x)}};
}

Rule rule_of(Operation operation, Interval a, Interval b, Interval c, bool is_same_operand) {
  using enum Operation;
  if (operation >= both) return logical_rule_of(operation, a, b, c);
  if (!a.is_finite() || (operand_count(operation) > 1 && !b.is_finite())) return {unknown};

  const auto root = [](Interval of) { return monotonic(std::sqrt, of); };
  const auto over_radius_squared = [&](Interval x) {
    return chain(x, inverse(square(a) + square(b)));
  };
  const auto are_equal = [&] { return is_point(hull(a, b)); };
  const auto are_apart = [&] { return a.high < b.low || b.high < a.low; };
  // clang-format off
  switch (operation) {
    case negate:       return {-a, {-1}};
    case sin:          return {wave(std::sin, 0.25, a), {wave(std::cos, 0, a)}};
    case cos:          return {wave(std::cos, 0, a), {-wave(std::sin, 0.25, a)}};
    case tan:          if (meets(a, 0.5, kPi)) return {unknown};
                       return {monotonic(std::tan, a), {1 + square(monotonic(std::tan, a))}};
    case asin:         return {monotonic(std::asin, a), {inverse(root(1 - square(a)))}};
    case acos:         return {monotonic(std::acos, a), {-inverse(root(1 - square(a)))}};
    case atan:         return {monotonic(std::atan, a), {inverse(1 + square(a))}};
    case sinh:         return {monotonic(std::sinh, a), {monotonic(std::cosh, absolute(a))}};
    case cosh:         return {monotonic(std::cosh, absolute(a)), {monotonic(std::sinh, a)}};
    case tanh:         return {monotonic(std::tanh, a), {1 - square(monotonic(std::tanh, a))}};
    case exp:          return {monotonic(std::exp, a), {monotonic(std::exp, a)}};
    case log:          return {monotonic(std::log, a), {inverse(a)}};
    case sqrt:         return {root(a), {inverse(chain(2, root(a)))}};
    case abs:          return {absolute(a), {Interval(a.low > 0 ? 1 : -1, a.high < 0 ? -1 : 1)}};
    case sign:         return stepwise({expressions::sign(a.low), expressions::sign(a.high)});
    case wrap:         if (meets(a, 0.5, 2 * kPi)) return {{-kPi, kPi}, {unknown}};
                       return {{wrapped(a.low), wrapped(a.high)}, {1}};
    case finite_slope: return {a, {1}};
    case add:          return {a + b, {1, 1}};
    case subtract:     return {a - b, {1, -1}};
    case multiply:     return {is_same_operand ? square(a) : a * b, {b, a}};
    case divide:       if (b.contains(0)) return {unknown};
                       return {chain(a, inverse(b)), {inverse(b), chain(-a, square(inverse(b)))}};
    case power:        return power_of(a, b);
    case atan2:        if (a.contains(0) && b.low <= 0) return {unknown};
                       return {at_corners(std::atan2, a, b),
                               {over_radius_squared(b), over_radius_squared(-a)}};
    case minimum:      return least(a, b);
    case maximum:      return {-least(-a, -b).value, least(-a, -b).slopes};
    case less:         return verdict(a.high < b.low, a.low >= b.high);
    case at_most:      return verdict(a.high <= b.low, a.low > b.high);
    case equal:        return verdict(are_equal(), are_apart());
    case unequal:      return verdict(are_apart(), are_equal());
    default:           return {unknown};
  }
  // clang-format on
}

}  // namespace

bool Program::enclose(std::span<const Interval> box, std::span<Interval> values,
                      std::span<Interval> slopes) const {
  // A register holds a value, and then its slope along each side of the box.
  const std::size_t sides = box.size();
  Intervals registers(register_count_ * (1 + sides));
  const auto at = [&](std::size_t index) { return &registers[index * (1 + sides)]; };
  for (std::size_t k = 0; k < constants_.size(); ++k) *at(k) = constants_[k];
  for (std::size_t side = 0; side < sides; ++side) {
    *at(constants_.size() + side) = box[side];
    at(constants_.size() + side)[1 + side] = 1;
  }
  for (const auto& [operation, result, operands] : instructions_) {
    const auto [a, b, c] = operands;
    const Rule rule = operation == Operation::table
                          ? table_rule_of(tables_, *at(a), *at(b), *at(c))
                          : rule_of(operation, *at(a), *at(b), *at(c), a == b);
    const bool is_known = rule.value.is_finite();
    for (std::size_t column = 1; column <= sides; ++column) {
      Interval slope = is_known ? 0 : unknown;
      for (int k = 0; k < operand_count(operation); ++k) {
        slope = slope + chain(rule.slopes[k], at(operands[k])[column]);
      }
      at(result)[column] = slope;
    }
    *at(result) = is_known ? rule.value : unknown;
  }
  for (std::size_t row = 0; row < results_.size(); ++row) {
    const std::span<const Interval> result(at(results_[row]), 1 + sides);
    if (!std::ranges::all_of(result, &Interval::is_finite)) return false;
    values[row] = result[0];
    std::ranges::copy(result.subspan(1), slopes.subspan(row * sides).begin());
  }
  return true;
}

}  // namespace calf::expressions
