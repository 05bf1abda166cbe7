#pragma once

#include "core/control/planning/riccati.hpp"

namespace calf {

/// Solves a plan's linear-quadratic model within the soft constraints and the action's limits, by a
/// primal-dual interior-point method whose Newton steps are Riccati sweeps. A sweep alone sees only
/// the soft constraints that the plan already presses on, and stalls on the next one.
class InteriorPoint {
 public:
  InteriorPoint(const PlanningTask& task, const Riccati& riccati, std::size_t capacity);

  /// Leaves the steps in `riccati` and the gains in `plan`. Returns the fall that it expects.
  double solve(const Objective& objective, Riccati& riccati, Plan& plan);

 private:
  /// sign·change ≤ room, giving way by `compliance` times the force on it.
  struct Bound {
    std::size_t index;  ///< Among the springs.
    double sign;
    double room;
    double compliance;
    double slack;
    double force;
    double weight = 0;  ///< In a Newton step its force is weight·(sign·change + offset).
    double offset = 0;
  };

  void list_bounds(const Expansion& expansion, const Plan& plan);
  double foreseen_penalty() const;
  void set_springs(double barrier);
  double move_bounds();

  const PlanningTask& task_;
  std::vector<Bound> bounds_;
  std::vector<Spring> springs_;
  Numbers changes_;
};

}  // namespace calf
