#pragma once

#include "plugins/agents/common/critic/critic_weights.hpp"

namespace calf::agents {

/// Algorithm 3's constraints, and the critic Ĵ^w that keeps them:
///
///     Ĵ^w(x) ≤ Ĵ^{w_prev}(x_prev) − δ·decay,   α̂_low(‖x‖) ≤ Ĵ^w(x) ≤ α̂_up(‖x‖).
///
/// Both bear on one value, so the weights' common factor is enough to meet them. Each acceptance
/// spends a share of the room above α̂_low, and when none is left the nominal policy acts until
/// there is as much as at the start.
class FallbackConstraints {
 public:
  FallbackConstraints(const KnownSystem& system, const Options& options,
                      const Approximator& approximator)
      : system_(system),
        options_(options),
        approximator_(approximator),
        accepted_(approximator),
        candidate_(approximator) {}

  double critic(In state) const { return accepted_.value(approximator_, system_.error(state)); }

  void renew(In state) {
    const Certificate& terms = system_.certificate();
    last_error_ = system_.error(state);
    out_of_room_ = false;
    const double distance = system_.distance(state);
    last_value_ =
        std::min(options_.initial_scale * terms.lower(std::max(distance, system_.swing())),
                 terms.upper(distance));
    candidate_.copy(approximator_);
    if (candidate_.scale_to(approximator_, last_error_, last_value_)) accepted_ = candidate_;
  }

  /// Takes the approximator's fit as w*, if it can be made to meet the constraints at `state`.
  bool accept_fit(In state) {
    const Certificate& terms = system_.certificate();
    const Vector error = system_.error(state);
    const double decay = std::max(terms.decay_rate, system_.relative_decay() * last_value_);
    const double lowest = terms.lower(system_.distance(state));
    const double highest = std::min(last_value_ - system_.sampling_time() * decay,
                                    terms.upper(system_.distance(state)));

    // Scaled to keep its value at x_prev, the fit says how far the critic has fallen since.
    const double fitted =
        last_value_ * approximator_.value(error) / approximator_.value(last_error_);
    // Spending each scrap of room as the nominal policy wins it would keep undoing its manoeuvre.
    out_of_room_ = lowest * (out_of_room_ ? options_.initial_scale : 1) > highest;
    // A fit that is zero at x_prev gives infinity. Refusing that would keep x_prev for ever.
    if (out_of_room_ || !(fitted > 0)) return false;
    const double value = enforce(fitted, lowest, highest);
    candidate_.copy(approximator_);
    if (value < lowest || value > highest || !candidate_.scale_to(approximator_, error, value)) {
      return false;
    }
    accepted_ = candidate_;
    last_error_ = error;
    last_value_ = value;
    return true;
  }

 private:
  double enforce(double fitted, double lowest, double highest) const {
    if (options_.enforcement == Enforcement::check || !options_.learning) return fitted;
    if (options_.enforcement == Enforcement::inside) return std::clamp(fitted, lowest, highest);
    // A penalty always leaves some of the miss, so it aims a little inside.
    const double inset = 1e-3 * (highest - lowest);
    const double aim = std::clamp(fitted, lowest + inset, highest - inset);
    return (fitted + options_.penalty * aim) / (1 + options_.penalty);
  }

  const KnownSystem& system_;
  const Options& options_;
  const Approximator& approximator_;
  CriticWeights accepted_;  ///< w_prev
  CriticWeights candidate_;
  Vector last_error_;  ///< At x_prev.
  double last_value_ = 0;
  bool out_of_room_ = false;
};

}  // namespace calf::agents
