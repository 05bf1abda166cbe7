#pragma once

#include "core/control/problem/action_set.hpp"
#include "core/control/problem/motion.hpp"
#include "core/systems/typed_model.hpp"

namespace calf {

/// The plant that follows a model's own dynamics.
class ModelPlant final : public Plant {
 public:
  explicit ModelPlant(const Model& model)
      : stepper_(model),
        allowed_(model),
        typed_(dynamic_cast<const TypedModel*>(&model)),
        state_(model.state_size()),
        action_(model.action_size()) {}

  void reset(In start, std::uint64_t /*seed*/) override { displace(start); }
  In state() const override { return state_; }

  /// The true actuators may be weaker than the agent's model says.
  void hold(In action) override {
    std::ranges::copy(action, action_.begin());
    allowed_.confine(action_);
  }

  bool displace(In state) override {
    std::ranges::copy(state, state_.begin());
    return true;
  }

  In observe() override {
    if (typed_) typed_->check_policy(state_);
    return state_;
  }

  void advance(double seconds, In disturbance) override {
    const Vector before(state_);
    stepper_.advance(state_, action_, seconds, disturbance);
    if (typed_ && !all_finite(state_)) typed_->blame_motion(before, action_, seconds, disturbance);
  }

 private:
  Stepper stepper_;
  ActionSet allowed_;
  const TypedModel* typed_;
  Numbers state_;
  Numbers action_;
};

}  // namespace calf
