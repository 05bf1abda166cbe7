#include "core/control/motion.hpp"

#include "core/control/known_size.hpp"

namespace calf {

void Stepper::advance(Out state, In action, double seconds, In disturbance) const {
  std::array<double, kMaxDimension> probe;
  if (discrete_) {
    discrete_->next(state, action, {probe.data(), state.size()});
    for (std::size_t i = 0; i < state.size(); ++i) state[i] = probe[i] + seconds * disturbance[i];
    return;
  }
  with_known_size(state.size(), [&](auto size) {
    std::array<double, kMaxDimension> rate;
    std::array<double, kMaxDimension> sum;
    const auto stage = [&](In at) { model_.dynamics(at, action, {rate.data(), size}); };
    const auto accumulate = [&](double weight, double reach) {
      for (std::size_t i = 0; i < size; ++i) {
        sum[i] = (weight == 1 ? 0 : sum[i]) + weight * rate[i];
        probe[i] = state[i] + reach * (rate[i] + disturbance[i]);
      }
    };
    stage(state);
    accumulate(1, seconds / 2);
    stage({probe.data(), size});
    accumulate(2, seconds / 2);
    stage({probe.data(), size});
    accumulate(2, seconds);
    stage({probe.data(), size});
    for (std::size_t i = 0; i < size; ++i) {
      state[i] += seconds * ((sum[i] + rate[i]) / 6 + disturbance[i]);
    }
  });
}

}  // namespace calf
