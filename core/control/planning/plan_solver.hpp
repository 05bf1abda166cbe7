#pragma once

#include <memory>

#include "core/control/planning/objective.hpp"

namespace calf {

/// Descends from a plan to a nearby minimum of the objective, within the action limits.
class PlanSolver {
 public:
  virtual ~PlanSolver() = default;

  /// `plan` has been rolled out, and is left so. Its cost does not rise. It stops early, between
  /// two iterations, if the budget of work is spent.
  virtual void improve(const Objective& objective, Plan& plan, int iterations) = 0;
};

/// Makes a solver for plans of up to `capacity` stages.
using PlanSolverFactory = std::unique_ptr<PlanSolver> (*)(const PlanningTask& task,
                                                          std::size_t capacity);

/// The iterative linear-quadratic regulator: Gauss–Newton, in time linear in the stages.
std::unique_ptr<PlanSolver> make_ilqr(const PlanningTask& task, std::size_t capacity);

}  // namespace calf
