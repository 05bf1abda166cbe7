#pragma once

#include "plugins/agents/common/certificate/fallback_constraints.hpp"
#include "plugins/agents/common/learning_agent.hpp"

namespace calf::agents {

/// Algorithm 3. It never reads L. It acts only if some weights put the critic below its last
/// accepted value. Otherwise the nominal policy acts, and the cost piles up for the next fit.
class CalfFallback : public LearningAgent, public Certified, public ErrorUnits, public ErrorOrigin {
 public:
  static constexpr auto kName = "calf-fallback";
  static constexpr auto kDescription =
      "CALF with only a stabilizing policy (Algorithm 3): falls back on it whenever the critic "
      "cannot fall. Needs no Lyapunov function.";
  static constexpr Family kFamily = Family::fallback;
  using LearningAgent::LearningAgent;

  double critic(In state) const override { return constraints_.critic(state); }
  Certificate certificate() const override { return system_.certificate(); }
  In error_units() const override { return system_.certificate_units(); }
  In error_origin() const override { return system_.scales().origin; }

  void renew_certificate(In state, Renewal /*reason*/) override {
    constraints_.renew(state);
    // After the shield has stepped in, a nominal step would only call for it again.
    accepted_ = mode_ == Mode::shield;
    since_accepted_ = {.from = Vector(state), .samples = 0};
  }

  /// Its first action is the nominal policy's.
  void search_ahead(In state) override {
    Vector first(system_.actions());
    system_.nominal_action(state, first);
    search_ahead_after(state, first);
  }

  Mode act(In state, Out action) override {
    if (settles_at(state) || !accepted_)
      return perform(act_nominally(state, action), state, action);
    std::ranges::copy(actor_.choose(state, nullptr), action.begin());
    return perform(Mode::own, state, action);
  }

  void observe(In next) override {
    if (settles_at(next)) return;
    since_accepted_.cost +=
        std::pow(options_.discount, since_accepted_.samples++) * step_to(next).cost;
    since_accepted_.to = Vector(next);
    learn(since_accepted_);
    accepted_ = constraints_.accept_fit(next);
    if (accepted_) since_accepted_ = {.from = Vector(next), .samples = 0};
    finish_step();
  }

 private:
  FallbackConstraints constraints_{system_, options_, learner_.approximator()};
  bool accepted_ = false;
  Transition since_accepted_;  ///< From x_prev, with r_prev.
};

}  // namespace calf::agents
