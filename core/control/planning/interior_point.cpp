#include "core/control/planning/interior_point.hpp"

namespace calf {

InteriorPoint::InteriorPoint(const PlanningTask& task, const Riccati& riccati, std::size_t capacity)
    : task_(task) {
  const std::size_t rows = riccati.expansion().row_table.size();
  if (rows == 0) return;
  springs_.resize(rows + capacity * task.actions());
  changes_.resize(springs_.size());
  barrier_.reserve(2 * springs_.size());
}

void InteriorPoint::list_bounds(const Expansion& expansion, const Plan& plan) {
  barrier_.clear();
  std::size_t index = 0;
  const auto add = [&](double value, double low, double high, double size, double compliance) {
    for (const auto& [sign, room] : {std::pair(1.0, high - value), std::pair(-1.0, value - low)}) {
      if (room == kInfinity) continue;
      barrier_.add(index, sign, room, size, compliance);
    }
    ++index;
  };
  for (std::size_t stage = 0; stage < plan.stages(); ++stage) {
    for (const ConstraintRow& entry : row(expansion.row_table, stage, expansion.rows)) {
      add(entry.value, entry.bounds.low, entry.bounds.high, entry.size, 1 / entry.stiffness);
    }
    for (std::size_t a = 0; a < task_.actions(); ++a) {
      const ActionVariable& limits = task_.limits(a);
      add(plan.action(stage)[a], limits.low, limits.high, limits.high - limits.low, 0);
    }
  }
}

double InteriorPoint::solve(const Objective& objective, Riccati& riccati, Plan& plan) {
  const double heedless_fall = riccati.solve(objective, plan);
  if (!objective.is_constrained()) return heedless_fall;
  list_bounds(riccati.expansion(), plan);
  riccati.foresee(plan, changes_);
  if (barrier_.penalty(changes_) == 0) return heedless_fall + plan.penalty;
  return barrier_.solve(plan.cost, {}, springs_, changes_, [&] {
    riccati.solve_with(springs_, plan);
    const double fall = riccati.foresee(plan, changes_);
    return fall + plan.penalty - barrier_.penalty(changes_);
  });
}

}  // namespace calf
