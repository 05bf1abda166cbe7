// The Lyapunov function and stabilizing policy of the nonholonomic integrator
// ż = (u₁, u₂, z₁u₂ − z₂u₁). The robot uses them through a change of coordinates.
#pragma once

#include <array>

#include <calf/environment.hpp>

namespace calf::environments {

using IntegratorState = std::array<double, 3>;

/// L = z₁⁴ + z₂⁴ + |z₃|³/(ρ + √|z₃|)², the closed form of the paper's minimum over ζ.
double integrator_lyapunov(const IntegratorState& z);

/// −K times the cube root of L's slope along each input, before any limit.
std::array<double, 2> integrator_policy(const IntegratorState& z, double gain);

/// Scales all components alike. Clipping each on its own would let L rise.
void scale_into_limits(const ModelInfo& model, Out action);

/// K, as a parameter called `nominal_gain`.
Parameter nominal_gain_parameter();

}  // namespace calf::environments
