#pragma once

#include <memory>

#include "plugins/agents/common/planning/objective.hpp"

namespace calf::agents {

/// Descends from a plan to a nearby minimum of the objective, within the action limits.
class PlanSolver {
 public:
  virtual ~PlanSolver() = default;

  /// `plan` has been rolled out, and is left so. Its cost does not rise.
  virtual void improve(const Objective& objective, Plan& plan, int iterations) = 0;
};

/// The solver that the options ask for, for plans of up to `capacity` stages.
std::unique_ptr<PlanSolver> make_plan_solver(const KnownSystem& system, const Options& options,
                                             std::size_t capacity);

}  // namespace calf::agents
