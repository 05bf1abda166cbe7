#pragma once

#include <algorithm>

#include "plugins/noise/common/distributions.hpp"

namespace calf::noise {

/// dZ = −Z dt + √((1 − Z²)/(b₂ + 1)) dB. A step of any length h keeps the density ∝ (1 − z²)^b₂
/// and the mean e^(−h)·Z exactly, so nothing needs clamping or reflecting.
class DclProcess {
 public:
  static constexpr double kLongestStep = 0.25;

  explicit DclProcess(double shape) : shape_(shape) {}

  double draw_stationary(Random& random) const { return draw_dome(shape_, random); }
  static double value(double z) { return z; }

  void set_step(double step) {
    cosine_ = std::exp(-step);
    sine_ = std::sqrt(-std::expm1(-2 * step));

    // n votes keep the share n/(n + prior) of Z. Mixing two whole numbers makes that e^(−h).
    const double prior = 2 * (shape_ + 1);
    const double ideal = std::min(prior / std::expm1(step), 1e14);
    votes_ = std::floor(ideal);
    chance_of_extra_vote_ = (ideal - votes_) * (votes_ + 1 + prior) / (ideal + prior);
  }

  double step(double z, Random& random) const {
    return shape_ >= 0 ? rotate(z, random) : resample(z, random);
  }

 private:
  /// Z is one coordinate of a Brownian motion on a sphere in 2b₂ + 3 dimensions. This moves along
  /// a great circle in a random direction.
  double rotate(double z, Random& random) const {
    const double direction = draw_dome(shape_ - 0.5, random);
    const double turned = cosine_ * z + sine_ * std::sqrt(1 - z * z) * direction;
    return std::clamp(turned, -1.0, 1.0);  // Against rounding alone.
  }

  /// (1 + Z)/2 is also a Wright–Fisher diffusion. This polls it, and draws it anew from its
  /// posterior law. It is slower, but holds where the process touches the boundary.
  double resample(double z, Random& random) const {
    const double votes = votes_ + (random.uniform() < chance_of_extra_vote_ ? 1 : 0);
    const double ayes = draw_binomial(votes, (1 + z) / 2, random);
    return draw_centered_beta(shape_ + 1 + ayes, shape_ + 1 + (votes - ayes), random);
  }

  double shape_;
  double cosine_ = 1;
  double sine_ = 0;
  double votes_ = 0;
  double chance_of_extra_vote_ = 0;
};

}  // namespace calf::noise
