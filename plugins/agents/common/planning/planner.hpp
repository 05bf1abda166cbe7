#pragma once

#include "plugins/agents/common/planning/plan_solver.hpp"

namespace calf::agents {

/// Keeps a plan for the horizon ahead. Each sample it refines the last one, and now and then it
/// tries a rival guess, since a local solver alone cannot add a manoeuvre.
class Planner {
 public:
  /// `terminal` may be null.
  Planner(const KnownSystem& system, const Options& options, const TerminalCost* terminal);

  /// For tests of what a bad solver can do.
  void replace_solver(std::unique_ptr<PlanSolver> solver) { solver_ = std::move(solver); }

  /// Plans from `state`.
  void replan(In state);

  /// The plan's cost if it began with `action` instead.
  double cost_with(In action);

  /// A sample has passed, under `action`.
  void advance(In action);

  /// The plan no longer applies.
  void forget() { best_.clear(); }

  const Plan& plan() const { return best_; }

 private:
  void fit_stages_to_horizon();
  void search_afresh(In state);
  void guess(std::size_t first_stage);
  void guess_nominal();
  void try_rival(int iterations);

  const KnownSystem& system_;
  const Options& options_;
  int horizon_;
  Objective objective_;
  int longest_stage_;
  Plan best_;
  Plan rival_;
  std::unique_ptr<PlanSolver> solver_;
  Random random_;
  double rivals_due_ = 0;
};

}  // namespace calf::agents
