#include "core/control/learning/noise_floor.hpp"

namespace calf {
namespace {

constexpr int kBatches = 24;
constexpr int kBatchSize = 200;
constexpr double kCoupling = 0.25;

/// Within a sample, noise in one state spreads to others, as from a speed to a position. So each
/// state gets at least a share of the largest standard deviation, measured in tolerances.
void allow_for_coupling(Out variances, In tolerances) {
  double most = 0;
  for (std::size_t i = 0; i < variances.size(); ++i) {
    most = std::max(most, variances[i] / square(tolerances[i]));
  }
  for (std::size_t i = 0; i < variances.size(); ++i) {
    variances[i] = std::max(variances[i], most * square(kCoupling * tolerances[i]));
  }
}

}  // namespace

NoiseFloor::NoiseFloor(const Task& task, In tolerances)
    : variance(task.model().state_size()), long_run_variance(variance) {
  const std::size_t n = variance.size();
  const std::unique_ptr<Noise> noise = task.make_noise(0);
  if (norm(noise->amplitude()) == 0) return;
  Vector strongest(task.model().action_size());
  for (std::size_t a = 0; a < strongest.size(); ++a) {
    strongest[a] = task.model().info().actions[a].high;
  }
  Vector mean(n);
  Vector rate(n);
  for (int batch = 0; batch < kBatches; ++batch) {
    Vector sum(n);
    for (int sample = 0; sample < kBatchSize; ++sample) {
      noise->advance(task.sampling_time(), mean);
      for (std::size_t i = 0; i < n; ++i) mean[i] *= noise->amplitude()[i];
      task.model().mix_noise(task.start(), strongest, mean, rate);
      add_scaled(sum, 1, rate);
      for (std::size_t i = 0; i < n; ++i) variance[i] += square(rate[i]);
    }
    for (std::size_t i = 0; i < n; ++i) long_run_variance[i] += square(sum[i]);
  }
  for (Vector* sums : {&variance, &long_run_variance}) {
    scale(*sums, 1.0 / (kBatches * kBatchSize));
    allow_for_coupling(*sums, tolerances);
  }
}

}  // namespace calf
