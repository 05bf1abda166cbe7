#include "plugins/agents/policy/squashing.hpp"

#include <cmath>
#include <numeric>

namespace calf::agents::policy {
namespace {

bool is_finite(const Curve& curve) {
  return std::ranges::all_of(curve, [](double y) { return std::isfinite(y); });
}

std::optional<Squashing> if_bounded(const Squashing& squashing) {
  if (!is_finite(squashing.clipped) || !is_finite(squashing.unclipped)) return std::nullopt;
  return squashing;
}

/// A constant counts as one even if a tanh gave it.
bool follows_tanh(const Origin& origin) {
  return origin.squashing && !origin.constant;
}

/// Two independent numbers take any pair of values. Gives a line from the least result to the most.
Curve over_all_pairs(const Curve& a, const Curve& b, Binary function) {
  double least = kInfinity;
  double most = -kInfinity;
  for (const double x : a) {
    for (const double y : b) {
      const double z = function(x, y);
      least = std::isnan(z) ? -kInfinity : std::min(least, z);
      most = std::max(most, z);
    }
  }
  Curve line = kTanh;
  for (double& t : line) t = std::midpoint(least, most) + t * (most - least) / 2;
  return line;
}

std::optional<Squashing> joined(const Squashing& a, const Squashing& b, Binary function,
                                std::size_t result) {
  Squashing both{.source = a.source,
                 .rescaled = true,
                 .mixed = a.mixed || b.mixed,
                 .logistic = a.logistic && b.logistic};
  if (a.source == b.source) {
    std::ranges::transform(a.clipped, b.clipped, both.clipped.begin(), function);
    std::ranges::transform(a.unclipped, b.unclipped, both.unclipped.begin(), function);
  } else {
    both.source = result;
    both.mixed = true;
    both.clipped = over_all_pairs(a.clipped, b.clipped, function);
    both.unclipped = over_all_pairs(a.unclipped, b.unclipped, function);
  }
  return if_bounded(both);
}

}  // namespace

Squashing tanh_at(std::size_t source) {
  return {.source = source};
}

Squashing sigmoid_at(std::size_t source) {
  constexpr Curve kSigmoid{0, 0.25, 0.5, 0.75, 1};
  return {.source = source, .clipped = kSigmoid, .unclipped = kSigmoid, .logistic = true};
}

std::optional<Squashing> after_function(const Origin& x, const Unary& function) {
  if (!x.squashing) return std::nullopt;
  Squashing after = *x.squashing;
  after.rescaled = true;
  for (double& y : after.clipped) y = function(y);
  for (double& y : after.unclipped) y = function(y);
  return if_bounded(after);
}

std::optional<Squashing> after_arithmetic(const Origin& a, const Origin& b, Binary function,
                                          std::size_t result) {
  if (follows_tanh(a) && follows_tanh(b))
    return joined(*a.squashing, *b.squashing, function, result);
  if (a.squashing && b.constant)
    return after_function(a, [&](double x) { return function(x, *b.constant); });
  if (b.squashing && a.constant)
    return after_function(b, [&](double x) { return function(*a.constant, x); });
  return std::nullopt;
}

std::optional<Squashing> after_clipping(const Origin& a, const Origin& b, Binary function,
                                        std::size_t result) {
  if (follows_tanh(a) && follows_tanh(b))
    return joined(*a.squashing, *b.squashing, function, result);
  const bool bound_is_first = follows_tanh(b) || !a.squashing;
  std::optional<Squashing> after = (bound_is_first ? b : a).squashing;
  if (!after) return std::nullopt;
  if (const std::optional<double> bound = (bound_is_first ? a : b).constant) {
    for (double& y : after->clipped) y = function(y, *bound);
  } else {
    after->mixed = true;
  }
  return if_bounded(*after);
}

std::optional<Squashing> after_choice(const Origin& a, const Origin& b, std::size_t result) {
  if (!follows_tanh(a) && !follows_tanh(b)) return std::nullopt;
  const Binary larger = [](double x, double y) { return std::abs(x) < std::abs(y) ? y : x; };
  std::optional<Squashing> after = follows_tanh(a) && follows_tanh(b)
                                       ? joined(*a.squashing, *b.squashing, larger, result)
                                       : (follows_tanh(a) ? a : b).squashing;
  if (after) after->mixed = true;
  return after;
}

}  // namespace calf::agents::policy
