#include "core/control/learning/noise_floor.hpp"

namespace calf {
namespace {

constexpr int kStretches = 24;
constexpr int kSamplesInStretch = 200;
constexpr double kLeak = 0.25;

/// Within a sample, noise in one state leaks into others, as from a speed into a position.
void allow_for_leaks(Out variances, In tolerances) {
  double most = 0;
  for (std::size_t i = 0; i < variances.size(); ++i) {
    most = std::max(most, variances[i] / square(tolerances[i]));
  }
  for (std::size_t i = 0; i < variances.size(); ++i) {
    variances[i] = std::max(variances[i], most * square(kLeak * tolerances[i]));
  }
}

}  // namespace

NoiseFloor::NoiseFloor(const Task& task, In tolerances)
    : variance(task.model().state_size()), by_chance(variance) {
  const std::size_t n = variance.size();
  const std::unique_ptr<Noise> noise = task.make_noise(0);
  if (norm(noise->amplitude()) == 0) return;
  Vector strongest(task.model().action_size());
  for (std::size_t a = 0; a < strongest.size(); ++a) {
    strongest[a] = task.model().info().actions[a].high;
  }
  Vector mean(n);
  Vector rate(n);
  for (int stretch = 0; stretch < kStretches; ++stretch) {
    Vector sum(n);
    for (int sample = 0; sample < kSamplesInStretch; ++sample) {
      noise->advance(task.sampling_time(), mean);
      for (std::size_t i = 0; i < n; ++i) mean[i] *= noise->amplitude()[i];
      task.model().mix_noise(task.start(), strongest, mean, rate);
      add_scaled(sum, 1, rate);
      for (std::size_t i = 0; i < n; ++i) variance[i] += square(rate[i]);
    }
    for (std::size_t i = 0; i < n; ++i) by_chance[i] += square(sum[i]);
  }
  for (Vector* sums : {&variance, &by_chance}) {
    scale(*sums, 1.0 / (kStretches * kSamplesInStretch));
    allow_for_leaks(*sums, tolerances);
  }
}

}  // namespace calf
