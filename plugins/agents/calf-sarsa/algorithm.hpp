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
    return perform(act_under_constraints(state, action), state, action);
  }

  void observe(In next) override {
    update_critic(next);
    finish_step();
  }
};

}  // namespace calf::agents
