// Follows a tanh through whatever comes after it, for `output: auto`.
#pragma once

#include <algorithm>
#include <array>
#include <optional>

#include <calf/plugin.hpp>

namespace calf::agents::policy {

using Unary = std::function<double(double)>;
using Binary = double (*)(double, double);

/// A function of t = tanh(…), sampled where t is each of `kTanh`.
using Curve = std::array<double, 5>;
inline constexpr Curve kTanh{-1, -0.5, 0, 0.5, 1};

/// How a number depends on the last tanh before it, if no dense layer lies between the two.
struct Squashing {
  std::size_t source = 0;   ///< Tells one tanh from another.
  Curve clipped = kTanh;    ///< As the network computes it.
  Curve unclipped = kTanh;  ///< Without its Clip, Min and Max, which change no scale.
  bool rescaled = false;    ///< It went through arithmetic, if only times 1.
  bool mixed = false;       ///< It has other sources too, so only its curves' ends mean anything.
  bool logistic = false;    ///< The source is a sigmoid: σ(x) = (1 + tanh(x/2))/2.
};

/// What is known of a number before any observation is.
struct Origin {
  std::optional<double> constant{};
  std::optional<Squashing> squashing{};
};

Squashing tanh_at(std::size_t source);
Squashing sigmoid_at(std::size_t source);

// These give nothing where the result has no tanh behind it, or no bounds. `result` is the source
// of a number that mixes two.

std::optional<Squashing> after_function(const Origin& x, const Unary& function);
std::optional<Squashing> after_arithmetic(const Origin& a, const Origin& b, Binary function,
                                          std::size_t result);

/// `function` is the minimum or the maximum.
std::optional<Squashing> after_clipping(const Origin& a, const Origin& b, Binary function,
                                        std::size_t result);

/// For a number that is `a` for some observations and `b` for others.
std::optional<Squashing> after_choice(const Origin& a, const Origin& b, std::size_t result);

}  // namespace calf::agents::policy
