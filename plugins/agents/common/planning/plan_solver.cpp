#include "plugins/agents/common/planning/plan_solver.hpp"

#include "plugins/agents/common/numerics/ceres_solvers.hpp"
#include "plugins/agents/common/planning/riccati.hpp"

namespace calf::agents {
namespace {

constexpr double kLeastDamping = 1e-6;
constexpr double kMostDamping = 1e3;
constexpr double kSettled = 1e-4;  // The share of the cost that is not worth another iteration.

/// The iterative linear-quadratic regulator: Gauss–Newton, in time linear in the stages.
class Ilqr : public PlanSolver {
 public:
  Ilqr(const KnownSystem& system, std::size_t capacity)
      : riccati_(system, capacity), trial_(system.states(), system.actions(), capacity) {}

  void improve(const Objective& objective, Plan& plan, int iterations) override {
    for (int iteration = 0; iteration < iterations && std::isfinite(plan.cost); ++iteration) {
      const double expected_fall = riccati_.solve(objective, plan);
      const bool settled = expected_fall <= kSettled * plan.cost / (1 + plan.damping);
      const double share = search_line(objective, plan);
      const double factor = share == 1 ? 0.3 : share > 0 ? 2 : 8;
      plan.damping = std::clamp(plan.damping * factor, kLeastDamping, kMostDamping);
      if (settled) return;
    }
  }

 private:
  /// Takes the first share of the steps that lowers the cost, and returns it, or 0.
  double search_line(const Objective& objective, Plan& plan) {
    for (const double share : {1.0, 0.4, 0.1}) {
      trial_ = plan;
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
  Plan trial_;
};

}  // namespace

std::unique_ptr<PlanSolver> make_plan_solver(const KnownSystem& system, const Options& options,
                                             std::size_t capacity) {
  if (options.ceres) return make_ceres_plan_solver(system, capacity);
  return std::make_unique<Ilqr>(system, capacity);
}

}  // namespace calf::agents
