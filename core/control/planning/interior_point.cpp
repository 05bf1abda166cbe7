#include "core/control/planning/interior_point.hpp"

namespace calf {
namespace {

constexpr int kMostSweeps = 30;
constexpr double kFirstGap = 1;  // The duality gap, as a share of the plan's cost.
constexpr double kLastGap = 1e-3;
constexpr double kLeastSlack = 0.1;  // At first, as a share of a bound's size.
constexpr double kToBoundary = 0.99;

}  // namespace

InteriorPoint::InteriorPoint(const PlanningTask& task, const Riccati& riccati, std::size_t capacity)
    : task_(task) {
  const std::size_t rows = riccati.expansion().row_table.size();
  if (rows == 0) return;
  springs_.resize(rows + capacity * task.actions());
  changes_.resize(springs_.size());
  bounds_.reserve(2 * springs_.size());
}

void InteriorPoint::list_bounds(const Expansion& expansion, const Plan& plan) {
  bounds_.clear();
  std::size_t index = 0;
  const auto add = [&](double value, double low, double high, double size, double compliance) {
    for (const auto& [sign, room] : {std::pair(1.0, high - value), std::pair(-1.0, value - low)}) {
      if (room == kInfinity) continue;
      bounds_.push_back({index, sign, room, compliance, std::max(room, kLeastSlack * size), 0});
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

double InteriorPoint::foreseen_penalty() const {
  double penalty = 0;
  for (const Bound& bound : bounds_) {
    const double violation = bound.sign * changes_[bound.index] - bound.room;
    if (violation > 0 && bound.compliance > 0)
      penalty += square(violation) / (2 * bound.compliance);
  }
  return penalty;
}

/// Newton's method on slack·force = barrier, with the slack and the force eliminated.
void InteriorPoint::set_springs(double barrier) {
  std::fill_n(springs_.begin(), bounds_.back().index + 1, Spring{});
  for (Bound& bound : bounds_) {
    bound.weight = bound.force / (bound.slack + bound.compliance * bound.force);
    bound.offset = bound.slack + barrier / bound.force - bound.room;
    springs_[bound.index].force += bound.sign * bound.weight * bound.offset;
    springs_[bound.index].stiffness += bound.weight;
  }
}

/// Moves the slacks and forces as far towards the sweep's as keeps them positive. Returns how far.
double InteriorPoint::move_bounds() {
  const auto aims = [&](const Bound& bound) {
    const double change = bound.sign * changes_[bound.index];
    const double force = bound.weight * (change + bound.offset);
    return std::pair(bound.room - change + bound.compliance * force, force);
  };
  double share = 1;
  const auto keep_positive = [&](double now, double aim) {
    if (share * (now - aim) > kToBoundary * now) share = kToBoundary * now / (now - aim);
  };
  for (const Bound& bound : bounds_) {
    const auto [slack, force] = aims(bound);
    keep_positive(bound.slack, slack);
    keep_positive(bound.force, force);
  }
  for (Bound& bound : bounds_) {
    const auto [slack, force] = aims(bound);
    bound.slack += share * (slack - bound.slack);
    bound.force += share * (force - bound.force);
  }
  return share;
}

double InteriorPoint::solve(const Objective& objective, Riccati& riccati, Plan& plan) {
  const double heedless_fall = riccati.solve(objective, plan);
  if (!objective.is_constrained()) return heedless_fall;
  list_bounds(riccati.expansion(), plan);
  riccati.foresee(plan, changes_);
  if (foreseen_penalty() == 0) return heedless_fall + plan.penalty;

  const auto count = static_cast<double>(bounds_.size());
  double gap = kFirstGap * plan.cost;
  for (Bound& bound : bounds_) bound.force = gap / count / bound.slack;
  double unmet = 1;  // The share of the first infeasibility that is left.
  double centering = 0.1;
  double fall = 0;
  for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
    set_springs(centering * gap / count);
    riccati.solve_with(springs_, plan);
    fall = riccati.foresee(plan, changes_) + plan.penalty - foreseen_penalty();
    const double share = move_bounds();
    unmet *= 1 - share;
    centering = std::clamp(square(1 - share), 0.03, 0.5);
    gap = 0;
    for (const Bound& bound : bounds_) gap += bound.slack * bound.force;
    // A large step needs no exact solution, since the model is wrong by more.
    const double enough = std::max(kLastGap * (plan.cost - fall), 0.03 * fall);
    if (!(gap > enough) && unmet < 0.01 && share > 0.5) break;
    // With no work left, a step that removes most of the infeasibility will do.
    if (WorkBudget::is_spent() && unmet < 0.3) break;
  }
  return std::isfinite(fall) ? fall : 0;
}

}  // namespace calf
