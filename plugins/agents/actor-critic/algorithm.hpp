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
    state_ = Vector(state);
    action_ = actor_.choose(state, nullptr);
    std::ranges::copy(action_, action.begin());
    return Mode::own;
  }

  void observe(In next) override {
    learn(transition(state_, action_, next));
    planner().advance(action_);
  }

 private:
  Vector state_;
  Vector action_;
};

}  // namespace calf::agents
