// Every use of Ceres, whose headers are slow to compile.
#pragma once

#include <functional>

#include "core/control/planning/plan_solver.hpp"

namespace calf::agents {

/// Dense Levenberg–Marquardt on all of a plan's actions at once.
std::unique_ptr<PlanSolver> make_ceres_plan_solver(const PlanningTask& task, std::size_t capacity);

/// Minimises ½wᵀGw − bᵀw over w ≥ 0, from `weights`. G is positive definite.
void ceres_minimise_nonnegative(In gram, In moment, Out weights);

/// Returns the loss at `weights`, and fills in its gradient.
using Loss = std::function<double(In weights, Out gradient)>;

/// L-BFGS from `weights`, which stay as they were if it fails.
void ceres_minimise(const Loss& loss, Out weights, int iterations);

}  // namespace calf::agents
