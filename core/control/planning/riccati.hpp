#pragma once

#include "core/control/planning/objective.hpp"
#include "core/control/problem/barrier.hpp"

namespace calf {

/// Solves a plan's linear-quadratic model backwards in time.
class Riccati {
 public:
  Riccati(const PlanningTask& task, std::size_t capacity);

  /// Expands the objective and sweeps within the action's limits, heedless of the soft constraints.
  /// Sets the plan's gains, and returns the fall in cost that the model expects from the steps.
  double solve(const Objective& objective, Plan& plan);

  /// Sweeps the same expansion with springs in place of all limits: for each stage one for each
  /// constraint row, and then one for each action.
  void solve_with(std::span<const Spring> springs, Plan& plan);

  /// Follows the steps forward through the model. Fills in the change of each constraint row and
  /// action, ordered as the springs are, and returns the fall in cost without the soft constraints'
  /// part.
  double foresee(const Plan& plan, Out changes) const;

  const Expansion& expansion() const { return expansion_; }

  /// The best change of a stage's action.
  In step(std::size_t stage) const { return row(steps_, stage, task_.actions()); }

  /// The gradient of the cost from that stage on, by the state there.
  In costate(std::size_t stage) const { return row(costates_, stage, task_.states()); }

 private:
  double sweep_any_size(std::span<const Spring> springs, Plan& plan);
  template <std::size_t N, std::size_t M>
  double sweep(std::span<const Spring> springs, Plan& plan);

  const PlanningTask& task_;
  Expansion expansion_;
  Numbers steps_;
  Numbers costates_;
};

}  // namespace calf
