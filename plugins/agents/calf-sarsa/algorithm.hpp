#pragma once

#include "plugins/agents/common/lyapunov_agent.hpp"

namespace calf::agents {

/// Algorithm 1. It acts under the constraints on the predicted state, and fits the critic
/// afterwards, under the constraints on the observed one. So it needs no model of the noise.
class CalfSarsa : public LyapunovAgent {
 public:
  static constexpr auto kName = "calf-sarsa";
  static constexpr auto kDescription =
      "CALF as SARSA (Algorithm 1): acts, and then fits its critic to what it observed. Needs a "
      "Lyapunov function.";
  static constexpr Family kFamily = Family::lyapunov;
  using LyapunovAgent::LyapunovAgent;

  Mode act(In state, Out action) override {
    constraints_.begin_step(state);
    in_charge_ = !settling(state);
    mode_ = in_charge_ ? act_under_constraints(state, action) : act_nominally(state, action);
    state_ = Vector(state);
    action_ = Vector(action);
    return mode_;
  }

  void observe(In next) override {
    if (in_charge_) learn(transition(state_, action_, next));
    update_critic(mode_, next);
    planner().advance(action_);
  }

 private:
  bool in_charge_ = false;
  Mode mode_ = Mode::own;
  Vector state_;
  Vector action_;
};

}  // namespace calf::agents
