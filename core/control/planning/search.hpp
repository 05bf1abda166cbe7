#pragma once

#include "core/control/planning/riccati.hpp"
#include "core/control/planning/scout.hpp"
#include "core/control/routing/router.hpp"

namespace calf {

/// Looks for a cheap plan from many guesses, since a local solver alone cannot add a manoeuvre.
class Search {
 public:
  /// The most stages that a plan laid out for `Pace` has, the short ones at its front included.
  static std::size_t capacity_for(const Pace& pace) { return pace.most_stages() + 64; }

  Search(Objective& objective, std::size_t capacity, PlanSolverFactory make_solver, Random random);

  void replace_solver(std::unique_ptr<PlanSolver> solver) { solver_ = std::move(solver); }

  /// Fills in a plan whose stages are laid out, from at least `starts` guesses. The first is the
  /// nominal policy.
  void afresh(Plan& plan, In state, int starts, int iterations);

  /// Among obstacles: lays a plan out along a route home, of at most `most` samples, and improves
  /// it. False, with the plan as it was, if there is none.
  bool by_route(Plan& plan, In state, int most, int iterations);
  bool is_walled_off() const { return router_ && router_->is_walled_off(); }

  /// Moves a plan's start to `state`, by its feedback, and improves it.
  void refine(Plan& plan, In state, int iterations);

  /// Tries one guess against a plan that has just been refined.
  void challenge(Plan& plan);

  /// Likewise with LQR's path, if there is an LQR.
  void challenge_with_lqr(Plan& plan);

 private:
  void stiffen_fences(const Plan& plan);
  void guess_policy(Policy policy, std::size_t first_stage);
  void track_rival(std::size_t first_stage);
  void guess(const Plan& plan, std::size_t first_stage);
  void try_rival(Plan& plan, int iterations);
  bool is_promising_without_fences(const Plan& plan, int iterations);

  Objective& objective_;
  const PlanningTask& task_;
  Plan rival_;
  Plan reference_;
  Riccati riccati_;
  Scout scout_;
  std::unique_ptr<PlanSolver> solver_;
  std::optional<Router> router_;
  Random random_;
  Numbers unfenced_costs_;  ///< Of the optima that this search has already fenced in.
  int confirmations_ = 0;   ///< The guesses that came to the best cost.
};

}  // namespace calf
