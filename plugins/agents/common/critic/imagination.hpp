#pragma once

#include "core/control/planning/plan_solver.hpp"
#include "core/control/planning/riccati.hpp"
#include "plugins/agents/common/critic/approximator.hpp"
#include "plugins/agents/common/critic/ring.hpp"

namespace calf::agents {

/// Lessons from the model. One real path says little about the critic's slope across it, which is
/// what the actor uses. So the agent imagines itself at states around its path, makes a short plan
/// from each with the critic as terminal cost, and learns that plan's cost and its gradient.
class Imagination {
 public:
  Imagination(const KnownSystem& system, const Options& options, const TerminalCost& estimate,
              double plans_per_sample);

  /// The most lessons that one call of `teach` gives.
  std::size_t most_lessons() const;

  /// `actual` is the actor's own plan, which may have no stages.
  void teach(In state, const Plan& actual, std::vector<Lesson>& lessons);

 private:
  Vector draw_error(In state, const Plan& actual);
  void start_with_best_held_action();
  void teach_from(In error, std::vector<Lesson>& lessons);

  const KnownSystem& system_;
  Objective objective_;
  double discount_;
  double plans_per_sample_;
  double plans_due_ = 0;
  Plan plan_;
  Plan trial_;
  std::unique_ptr<PlanSolver> solver_;
  Riccati riccati_;
  Ring<Vector> visited_;
  Random random_;
};

}  // namespace calf::agents
