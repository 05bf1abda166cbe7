#pragma once

#include "core/control/planning/riccati.hpp"

namespace calf {

/// Solves a plan's linear-quadratic model within the soft constraints and the action's limits. A
/// sweep alone sees only the soft constraints that the plan already presses on, and stalls on the
/// next one.
class InteriorPoint {
 public:
  InteriorPoint(const PlanningTask& task, const Riccati& riccati, std::size_t capacity);

  /// Leaves the steps in `riccati` and the gains in `plan`. Returns the fall that it expects.
  double solve(const Objective& objective, Riccati& riccati, Plan& plan);

 private:
  void list_bounds(const Expansion& expansion, const Plan& plan);

  const PlanningTask& task_;
  Barrier barrier_;
  std::vector<Spring> springs_;
  Numbers changes_;
};

}  // namespace calf
