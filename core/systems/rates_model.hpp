#pragma once

#include "core/control/problem/time_varying.hpp"

namespace calf::systems {

/// Just enough of a model to have the plant's own Stepper integrate a function.
class RatesModel final : public Model, public TimeVarying {
 public:
  using Rates = std::function<void(double time, In state, In action, Out rate)>;

  explicit RatesModel(Rates rates) : Model({}), rates_(std::move(rates)) {}

  void dynamics(In state, In action, Out rate) const override { rates_(0, state, action, rate); }
  bool varies_with_time() const override { return true; }
  void motion_at(double time, In state, In action, Out rate) const override {
    rates_(time, state, action, rate);
  }
  void nominal_action(In /*error*/, In /*target*/, Out /*action*/) const override {}
  bool arrived(In /*error*/) const override { return false; }

 private:
  Rates rates_;
};

}  // namespace calf::systems
