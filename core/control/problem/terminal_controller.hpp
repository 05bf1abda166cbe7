#pragma once

#include "core/control/problem/action_set.hpp"
#include "core/control/problem/linear.hpp"

namespace calf {

/// The policies that need no planning.
enum class Policy { nominal, lqr, hold };

/// How far from rest a policy is probed, in tolerances.
inline constexpr double kNudge = 0.25;

/// Chooses what keeps the system at its target once it is there. That is the nominal policy, unless
/// it rests off the target or against a limit, or does not come to rest. Then it is LQR, or failing
/// that the action that holds the target.
class TerminalController {
 public:
  TerminalController(const Task& task, const Scales& scales);

  /// Chooses again, once the model has changed.
  void choose();

  /// Likewise without the roll-outs, for the middle of an episode. It takes LQR if there is one.
  void adjust();

  Policy policy() const { return policy_; }
  const LinearPolicy* lqr() const { return lqr_ ? &*lqr_ : nullptr; }

  In rest() const { return rest_; }  ///< The error at which it keeps the system.
  In holding_action() const { return holding_action_; }

  const ActionSet& action_set() const { return action_set_; }

  /// Whether the holding action leaves the system at rest beside the target too, as on wheels.
  bool can_stand() const { return can_stand_; }

  /// Whether the error is within half of the tolerance, and the actuators have all but settled.
  bool is_well_within(In error) const;

  /// Within the action's limits.
  void act(Policy policy, In error, Out action) const;

  /// The most samples worth waiting for a policy to settle.
  std::int64_t patience() const { return patience_; }

  /// Runs a policy from `state`, for as long as `go_on(sample, error)` says and patience lasts.
  /// Returns whether it was told to stop.
  template <class GoOn>
  bool run(Policy policy, Vector state, const GoOn& go_on) const {
    Vector error(state.size());
    Vector action(holding_action_.size());
    for (std::int64_t sample = 0; sample < patience_ && all_finite(state); ++sample) {
      task_.error(state, error);
      if (!go_on(sample, In(error))) return true;
      act(policy, error, action);
      motion_.advance(state, action);
    }
    return false;
  }

  /// The state whose error is `size` beyond the rest along one axis.
  Vector beside_rest(std::size_t axis, double size) const;

 private:
  Vector aim_within_limits() const;
  double tolerances_from_rest(In error) const;
  bool linearize();
  bool stands() const;
  bool wastes_effort() const;
  bool stays(Policy policy) const;
  bool contains(Policy policy) const;
  bool returns(Policy policy) const;

  const Task& task_;
  const Scales& scales_;
  ActionSet action_set_;
  Motion motion_;
  std::int64_t patience_;
  Vector rest_;
  Vector holding_action_;
  std::optional<LinearPolicy> lqr_;
  Policy policy_ = Policy::nominal;
  bool can_stand_ = false;
};

}  // namespace calf
