#pragma once

#include "plugins/agents/common/certificate/lyapunov_constraints.hpp"
#include "plugins/agents/common/learning_agent.hpp"

namespace calf::agents {

/// What Algorithms 1 and 2 have in common: the certificate C1 to C4, and the actor's line.
class LyapunovAgent : public LearningAgent,
                      public Certified,
                      public ErrorUnits,
                      public ErrorOrigin {
 public:
  using LearningAgent::LearningAgent;

  double critic(In state) const override { return constraints_.critic(state); }
  Certificate certificate() const override { return system_.certificate(); }
  In error_units() const override { return system_.certificate_units(); }
  In error_origin() const override { return system_.scales().origin; }

  void renew_certificate(In state, Renewal reason) override {
    if (reason == Renewal::violation && !is_settling())
      return constraints_.renew_after_violation(state);
    constraints_.renew(state);
  }

 protected:
  /// θ_k = argmin J_a(θ) subject to G(w, w_k, Λ_u(x_k), x_k) ≤ 0 for some w, or else η.
  Mode act_under_constraints(In state, Out action) {
    const bool settling = settles_at(state);
    if (in_core(state)) return act_nominally(state, action);
    constraints_.begin_step(state);
    if (settling || constraints_.on_probation()) return act_nominally(state, action);
    std::ranges::copy(actor_.choose(state, &constraints_), action.begin());
    return constraints_.admit(action) ? Mode::own : act_nominally(state, action);
  }

  /// w_{k+1} = argmin J_c(w) subject to G(w, w_k, next, x_k) ≤ 0.
  void update_critic(In next) {
    if (!is_settling()) learn(step_to(next));
    if (mode_ == Mode::own) constraints_.accept_fit(next);
    if (mode_ == Mode::nominal) constraints_.recover(next);
  }

  LyapunovConstraints constraints_{system_, options_, learner_.approximator()};
};

}  // namespace calf::agents
