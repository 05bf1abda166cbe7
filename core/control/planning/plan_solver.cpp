#include "core/control/planning/plan_solver.hpp"

#include "core/control/planning/interior_point.hpp"

namespace calf {
namespace {

constexpr double kLeastDamping = 1e-6;
constexpr double kMostDamping = 1e3;
constexpr double kSettled = 1e-4;  // The share of the cost that is not worth another iteration.

class Ilqr : public PlanSolver {
 public:
  Ilqr(const PlanningTask& task, std::size_t capacity)
      : riccati_(task, capacity),
        interior_point_(task, riccati_, capacity),
        trial_(task.states(), task.actions(), capacity) {}

  void improve(const Objective& objective, Plan& plan, int iterations) override {
    if (WorkBudget::is_spent()) return;
    for (int iteration = 0; iteration < iterations && std::isfinite(plan.cost); ++iteration) {
      const Work before = work_done;
      const double expected_fall = interior_point_.solve(objective, riccati_, plan);
      const bool settled = expected_fall <= kSettled * plan.cost / (1 + plan.damping);
      const double share = search_line(objective, plan);
      const double factor = share == 1 ? 0.3 : share > 0 ? 2 : 8;
      if (share > 0 || !settled) {
        plan.damping = std::clamp(plan.damping * factor, kLeastDamping, kMostDamping);
      }
      WorkBudget::stop_unless_room_for(work_done - before);
      if (settled || WorkBudget::is_spent()) return;
    }
  }

 private:
  /// Takes the first share of the steps that lowers the cost, and returns it, or 0.
  double search_line(const Objective& objective, Plan& plan) {
    for (const double share : {1.0, 0.4, 0.1}) {
      trial_.copy(plan);
      for (std::size_t stage = 0; stage < plan.stages(); ++stage) {
        add_scaled(trial_.action(stage), share, riccati_.step(stage));
      }
      if (objective.track(plan, trial_) < plan.cost) {
        std::swap(plan, trial_);
        return share;
      }
    }
    return 0;
  }

  Riccati riccati_;
  InteriorPoint interior_point_;
  Plan trial_;
};

}  // namespace

std::unique_ptr<PlanSolver> make_ilqr(const PlanningTask& task, std::size_t capacity) {
  return std::make_unique<Ilqr>(task, capacity);
}

}  // namespace calf
