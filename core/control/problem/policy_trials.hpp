#pragma once

#include "core/control/problem/linear.hpp"

namespace calf {

/// Tries the model's nominal policy on its true equations, for what a linearization cannot tell.
class PolicyTrials {
 public:
  PolicyTrials(const Task& task, const Scales& scales, const Equilibrium& equilibrium)
      : task_(task), scales_(scales), equilibrium_(equilibrium), motion_(task, Stepping::rough) {}

  /// Whether it is within the tolerance at the episode's end, or else however much later.
  bool arrives_in_time() const;
  bool ever_arrives() const;

  /// Whether it comes back after the actions have led the system a few tolerances from its rest. It
  /// does if all that it cannot control is conserved. A vehicle ends up beside where it was.
  bool undoes_excursions() const;

  /// Whether, on its way home, it passes the limit of a state that settles within two samples or a
  /// hundredth of that way, like a motor's current. A plan whose stages are many samples long
  /// cannot keep such a limit.
  bool breaks_quick_limit() const;

 private:
  /// Follows the policy until the state stands still, for at most that many samples.
  Vector settled(Vector state, std::int64_t samples) const;
  bool arrives_within(std::int64_t samples) const;
  Vector rest() const;
  double tolerances_between(In state, In other) const;

  const Task& task_;
  const Scales& scales_;
  const Equilibrium& equilibrium_;
  Motion motion_;
};

}  // namespace calf
