#pragma once

#include <calf/environment.hpp>

namespace calf {

/// The plant that follows a model's own dynamics, by the classical Runge–Kutta method.
class ModelPlant final : public Plant {
 public:
  explicit ModelPlant(const Model& model)
      : model_(model), state_(model.state_size()), action_(model.action_size()) {}

  void reset(In start, std::uint64_t /*seed*/) override { displace(start); }
  void hold(In action) override { std::ranges::copy(action, action_.begin()); }
  In state() const override { return state_; }

  bool displace(In state) override {
    std::ranges::copy(state, state_.begin());
    return true;
  }

  void advance(double seconds, In disturbance) override {
    const std::size_t size = state_.size();
    std::array<double, kMaxDimension> probe;
    std::array<double, kMaxDimension> rate;
    std::array<double, kMaxDimension> sum;
    const auto stage = [&](In at) { model_.dynamics(at, action_, {rate.data(), size}); };
    const auto accumulate = [&](double weight, double reach) {
      for (std::size_t i = 0; i < size; ++i) {
        sum[i] = (weight == 1 ? 0 : sum[i]) + weight * rate[i];
        probe[i] = state_[i] + reach * (rate[i] + disturbance[i]);
      }
    };
    stage(state_);
    accumulate(1, seconds / 2);
    stage({probe.data(), size});
    accumulate(2, seconds / 2);
    stage({probe.data(), size});
    accumulate(2, seconds);
    stage({probe.data(), size});
    for (std::size_t i = 0; i < size; ++i) {
      state_[i] += seconds * ((sum[i] + rate[i]) / 6 + disturbance[i]);
    }
  }

 private:
  const Model& model_;
  Numbers state_;
  Numbers action_;
};

}  // namespace calf
