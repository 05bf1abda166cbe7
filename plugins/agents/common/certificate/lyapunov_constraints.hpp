#pragma once

#include "plugins/agents/common/actor/actor.hpp"
#include "plugins/agents/common/critic/critic_weights.hpp"

namespace calf::agents {

/// C1 to C4, and the critic Ĵ^w that keeps them, for Algorithms 1 and 2.
///
/// The weights' common factor is always the largest that C1 and C4 allow, which fixes the critic's
/// level J at x. What is left of the constraints is a window for its ratio over the step:
///
///     max(L(x⁺), α̂_low(‖x⁺‖)) / J  ≤  Ĵ^w(x⁺) / Ĵ^w(x)  ≤  1 − δ·decay / J,
///
/// two constraints that are linear in the weights. The decay is ν̄, and for the agent's own actions
/// also at least `relative_decay`·J.
class LyapunovConstraints : public ActionConstraint {
 public:
  LyapunovConstraints(const KnownSystem& system, const Options& options,
                      const Approximator& approximator);

  double critic(In state) const { return accepted_.value(approximator_, system_.error(state)); }

  /// Rescales the critic to ζL at `state`.
  void renew(In state);

  /// A violation gives no room back, or a body unlike the model could be driven in circles for
  /// ever. Once no room is left, the nominal policy alone acts until it has halved L.
  void renew_after_violation(In state);
  bool on_probation() const { return probation_until_ < kInfinity; }

  /// The step from `state` is the one that the calls below are about.
  void begin_step(In state);

  double charge(In action) override;

  /// Whether some weights, the paper's w₋₁, certify this action on the predicted state.
  bool admit(In action);

  /// w_{k+1}: the weights nearest the approximator's fit that certify an admitted step to `next`.
  void accept_fit(In next);

  /// Certifies a step of the nominal policy, with the largest multiple of L that is allowed.
  void recover(In next);

 private:
  struct Window {
    double low;
    double high;
    bool contains(double ratio) const { return ratio >= low && ratio <= high; }
  };

  void rescale(In error, double level);
  Window look_at(In inner_weights, In next, double relative_decay);
  double ratio(In weights) const;
  bool can_carry(std::size_t function) const;
  void fit_with_penalty(const Window& window, double penalty);
  bool mend(const Window& window);
  bool solve(const Window& window);
  bool adopt();
  void use_lyapunov_alone(Numbers& weights) const;

  const KnownSystem& system_;
  const Options& options_;
  const Approximator& approximator_;
  CriticWeights accepted_;
  CriticWeights candidate_;
  CriticWeights witness_;
  Vector state_;
  Vector error_;
  double level_ = 0;
  double probation_until_ = kInfinity;
  Numbers here_;   ///< The basis at x.
  Numbers there_;  ///< And at x⁺.
  Numbers normal_;
  QuadraticLoss loss_;
  NonnegativeSolver solver_;
};

}  // namespace calf::agents
