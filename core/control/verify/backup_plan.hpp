#pragma once

#include <limits>

#include "core/control/problem/plan.hpp"
#include "core/control/problem/problem.hpp"

namespace calf {

inline constexpr std::int64_t kNever = std::numeric_limits<std::int64_t>::max();

/// A plan with feedback, which may be empty, and then a policy. Anyone may propose one.
struct BackupPlan {
  explicit BackupPlan(Plan room) : plan(std::move(room)) {}

  void copy(const BackupPlan& other) {
    plan.copy(other.plan);
    tail = other.tail;
  }

  void become(Policy policy) {
    plan.clear();
    tail = policy;
  }

  Plan plan;
  Policy tail = Policy::nominal;
};

/// Where and when a backup plan begins.
struct Start {
  In state;
  std::int64_t step = 0;
  In first_action{};  ///< If not empty, it is taken first, and the plan begins a sample later.
};

/// What a backup plan comes to on the model, or the most that it may come to. Less is better.
struct Result {
  double violation = kInfinity;   ///< Of the constraints, in tolerances, sooner counting for more.
  std::int64_t arrival = kNever;  ///< The step from which it stays within the tolerance.
  double cost = kInfinity;        ///< An upper bound, up to the episode's end.

  bool meets(const Result& demands) const {
    return violation <= demands.violation && arrival <= demands.arrival && cost <= demands.cost;
  }

  bool is_home_by(std::int64_t step) const { return meets({0, step, kInfinity}); }
  bool leads_home() const { return is_home_by(kNever - 1); }

  /// Constraints come first, and then time, as far as it is past the deadline.
  bool is_better_than(const Result& other, std::int64_t deadline) const {
    if (violation != other.violation) return violation < other.violation;
    if (std::max(arrival, deadline) != std::max(other.arrival, deadline)) {
      return arrival < other.arrival;
    }
    return cost < other.cost;
  }
};

/// How far a backup plan has been followed. A roll-out and the shield both take their actions from
/// this one function, so they agree to the last bit.
struct Progress {
  /// Sets `action` for the sample that begins at `state`.
  void next(const BackupPlan& backup, const ControlProblem& problem,
            const TerminalController& controller, In state, In error, std::int64_t step) {
    const Plan& plan = backup.plan;
    if (step >= handover) {
      controller.act(terminal_policy, error, action);
    } else if (samples_left > 0) {
      --samples_left;
    } else if (stage < plan.stages()) {
      std::ranges::copy(plan.action(stage), action.begin());
      steer(action, plan.gain(stage), plan.state(stage), state, controller.action_set());
      samples_left = plan.length(stage++) - 1;
    } else if (const Formulation* planned = problem.formulation()) {
      planned->policy(state.first(problem.plain_states()), problem.timeline().time_of(step),
                      action);
    } else {
      controller.act(backup.tail, error, action);
    }
    if (problem.formulation()) problem.confine(state, action);
  }

  /// Whether from `step` on the action depends on the state alone.
  bool is_policy_at(const BackupPlan& backup, std::int64_t step) const {
    return step >= handover || (samples_left == 0 && stage == backup.plan.stages());
  }

  Vector action;
  std::size_t stage = 0;  ///< The next one to begin.
  int samples_left = 0;   ///< For which `action` is still held.

  std::int64_t handover = kNever;  ///< The step from which the terminal policy acts.
  Policy terminal_policy = Policy::hold;
};

}  // namespace calf
