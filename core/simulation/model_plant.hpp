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

  /// Of its next step, for equations that depend on the time.
  void set_time(double time) { time_ = time; }

  /// A promise does not need the nominal policy to have a value wherever the agent goes.
  void check_policy(bool checks) { checks_policy_ = checks; }

  In observe() override {
    if (typed_ && checks_policy_) typed_->check_policy(state_);
    return state_;
  }

  void advance(double seconds, In disturbance) override {
    step({action_, action_, action_}, seconds, disturbance);
  }

  /// Likewise, under an action that changes within the step.
  void follow(const ActionPath& path, double seconds, In disturbance) {
    std::array<Vector, 3> allowed{Vector(path[0]), Vector(path[1]), Vector(path[2])};
    for (Vector& action : allowed) allowed_.confine(action);
    step({allowed[0], allowed[1], allowed[2]}, seconds, disturbance);
  }

 private:
  void step(const ActionPath& action, double seconds, In disturbance) {
    const Vector before(state_);
    stepper_.advance(state_, action, seconds, disturbance, {}, time_);
    if (typed_) typed_->check_step(before, state_, action[1], time_, seconds, disturbance);
    time_ += seconds;
  }

  Stepper stepper_;
  ActionSet allowed_;
  const TypedModel* typed_;
  bool checks_policy_ = true;
  double time_ = kNow;
  Numbers state_;
  Numbers action_;
};

}  // namespace calf
