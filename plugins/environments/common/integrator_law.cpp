#include "plugins/environments/common/integrator_law.hpp"

namespace calf::environments {

// With s = ρ + √|z₃|, both functions are written in the share √|z₃|/s, which lies in [0, 1]. The
// plain powers underflow to 0/0 near the origin.

double integrator_lyapunov(const IntegratorState& z) {
  const double square1 = z[0] * z[0];
  const double square2 = z[1] * z[1];
  const double root = std::sqrt(std::abs(z[2]));
  const double share = root > 0 ? root / (std::sqrt(square1 + square2) + root) : 0;
  return square1 * square1 + square2 * square2 + share * share * z[2] * z[2];
}

std::array<double, 2> integrator_policy(const IntegratorState& z, double gain) {
  const double rho = std::sqrt(z[0] * z[0] + z[1] * z[1]);
  const double root = std::sqrt(std::abs(z[2]));
  const double share = root > 0 ? root / (rho + root) : 0;
  const double share_cubed = share * share * share;
  const double outward = 2 * share_cubed * root * root * root;
  const double g1 = 4 * z[0] * z[0] * z[0] - outward * (rho > 0 ? z[0] / rho : 1);
  const double g2 = 4 * z[1] * z[1] * z[1] - outward * (rho > 0 ? z[1] / rho : 0);
  const double g3 = std::copysign(share_cubed * root * (3 * rho + 2 * root), z[2]);
  return {gain * std::cbrt(z[1] * g3 - g1), gain * std::cbrt(0 - g2 - z[0] * g3)};
}

void scale_into_limits(const ModelInfo& model, Out action) {
  double excess = 1;
  for (std::size_t i = 0; i < action.size(); ++i) {
    excess =
        std::max({excess, action[i] / model.actions[i].high, action[i] / model.actions[i].low});
  }
  for (std::size_t i = 0; i < action.size(); ++i) {
    action[i] = std::clamp(action[i] / excess, model.actions[i].low, model.actions[i].high);
  }
}

Parameter nominal_gain_parameter() {
  return {.name = "nominal_gain",
          .default_value = 1.0,
          .range = kPositive,
          .help = "The nominal policy's gain K. Too high a gain for the sampling time lets L rise.",
          .advanced = true};
}

}  // namespace calf::environments
