#pragma once

#include "plugins/agents/common/learning_agent.hpp"

namespace calf::agents {

/// The baseline of the paper's Table 1: Algorithm 3 with no constraints and no fallback.
class ActorCritic : public LearningAgent, public Critic {
 public:
  static constexpr auto kName = "actor-critic";
  static constexpr auto kDescription =
      "The same actor and critic as the CALF agents, with no constraints, no fallback and no "
      "guarantee.";
  static constexpr Family kFamily = Family::learner;
  using LearningAgent::LearningAgent;

  double critic(In state) const override {
    return options_.cost_scale * learner_.approximator().value(system_.error(state));
  }

  Mode act(In state, Out action) override {
    std::ranges::copy(actor_.choose(state, nullptr), action.begin());
    return perform(Mode::own, state, action);
  }

  void observe(In next) override {
    learn(step_to(next));
    finish_step();
  }
};

}  // namespace calf::agents
