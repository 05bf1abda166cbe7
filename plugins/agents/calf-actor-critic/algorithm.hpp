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

  void search_ahead(In state) override {
    learner_.estimate().draw_noise(state, action_);
    LyapunovAgent::search_ahead(state);
  }

  Mode act(In state, Out action) override {
    if (!is_settling()) learner_.estimate().draw_noise(state, action_);
    perform(act_under_constraints(state, action), state, action);
    if (mode_ != Mode::core) update_critic(system_.predict(state, action));
    return mode_;
  }

  /// The critic has already learned from the step that was meant.
  void overrule(In applied) override {
    LyapunovAgent::overrule(applied);
    learner_.break_path();
  }

  void observe(In /*next*/) override { finish_step(); }
};

}  // namespace calf::agents
