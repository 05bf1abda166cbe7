#pragma once

#include "core/control/planning/objective.hpp"
#include "plugins/agents/common/critic/approximator.hpp"

namespace calf::agents {

/// An approximator as a function of the state. With noise samples it is Algorithm 2's expected
/// value: the mean over where a sample's noise might move the state.
class Estimate : public TerminalCost {
 public:
  Estimate(const KnownSystem& system, const Approximator& approximator, int noise_samples)
      : system_(system),
        approximator_(approximator),
        noise_(system.task().make_noise(system.random(noise_stream).bits())) {
    const bool noisy = noise_samples > 0 && norm(noise_->amplitude()) > 0;
    if (!noisy) noise_.reset();
    shifts_.assign(noisy ? noise_samples : 1, Vector(system.states()));
  }

  /// Draws the samples afresh, mixed into the state's rate as they would be here.
  void draw_noise(In state, In action) {
    if (!noise_) return;
    for (Vector& shift : shifts_) {
      Vector mean(state.size());
      // Skipping ahead leaves the samples nearly independent.
      noise_->advance(kSkippedSamples * system_.sampling_time(), mean);
      noise_->advance(system_.sampling_time(), mean);
      for (std::size_t i = 0; i < mean.size(); ++i) mean[i] *= noise_->amplitude()[i];
      system_.model().mix_noise(state, action, mean, shift);
      scale(shift, system_.sampling_time());
    }
  }

  double value(In state) const override {
    double sum = 0;
    for (const Vector& shift : shifts_) sum += approximator_.value(shifted_error(state, shift));
    return sum / static_cast<double>(shifts_.size());
  }

  void add_expansion(In state, double weight, Out gradient, Out hessian) const override {
    const std::size_t n = state.size();
    Vector slope(n);
    SquareBuffer buffer;
    const Out curvature(buffer.data(), n * n);
    std::ranges::fill(curvature, 0);
    for (const Vector& shift : shifts_) {
      approximator_.add_expansion(shifted_error(state, shift), slope, curvature);
    }

    // From the error's coordinates to the state's: Eᵀg and EᵀHE.
    const double share = weight / static_cast<double>(shifts_.size());
    const In frame = system_.error_frame();
    for (std::size_t i = 0; i < n; ++i) {
      add_scaled(gradient, share * slope[i], row(frame, i, n));
      Vector turned(n);
      for (std::size_t j = 0; j < n; ++j)
        add_scaled(turned, curvature[i * n + j], row(frame, j, n));
      for (std::size_t j = 0; j < n; ++j)
        add_scaled(row(hessian, j, n), share * frame[i * n + j], turned);
    }
  }

 private:
  static constexpr double kSkippedSamples = 10;

  Vector shifted_error(In state, In shift) const {
    if (!noise_) return system_.error(state);
    Vector moved(state);
    add_scaled(moved, 1, shift);
    return system_.error(moved);
  }

  const KnownSystem& system_;
  const Approximator& approximator_;
  std::unique_ptr<Noise> noise_;
  std::vector<Vector> shifts_;
};

}  // namespace calf::agents
