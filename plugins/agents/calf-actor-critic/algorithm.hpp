#pragma once

#include "plugins/agents/common/lyapunov_agent.hpp"

namespace calf::agents {

/// Algorithm 2. Actor and critic both work on the expected next value, a mean over artificial noise
/// samples, and both are done before the action is performed.
class CalfActorCritic : public LyapunovAgent {
 public:
  static constexpr auto kName = "calf-actor-critic";
  static constexpr auto kDescription =
      "CALF as actor-critic (Algorithm 2): fits its critic to the expected next value, before "
      "acting. Needs a Lyapunov function.";
  static constexpr Family kFamily = Family::expected;
  using LyapunovAgent::LyapunovAgent;

  Mode act(In state, Out action) override {
    constraints_.begin_step(state);
    const bool in_charge = !settling(state);
    if (in_charge) learner_.estimate().draw_noise(state, action_);
    const Mode mode =
        in_charge ? act_under_constraints(state, action) : act_nominally(state, action);
    action_ = Vector(action);
    if (mode == Mode::core) return mode;

    const Vector predicted = system_.predict(state, action);
    if (in_charge) learn(transition(state, action, predicted));
    update_critic(mode, predicted);
    return mode;
  }

  void observe(In /*next*/) override { planner().advance(action_); }

 private:
  Vector action_{system_.actions()};
};

}  // namespace calf::agents
