#pragma once

#include "core/control/planning/initial_guess.hpp"
#include "core/control/planning/riccati.hpp"
#include "core/control/routing/router.hpp"

namespace calf {

/// Looks for a cheap plan from many guesses, since a local solver alone cannot add a manoeuvre.
class Search {
 public:
  /// The most stages that a plan laid out for `TimeScales` has, the short ones at its front
  /// included.
  static std::size_t capacity_for(const TimeScales& time_scales) {
    return time_scales.most_stages() + 64;
  }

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
  void stiffen_constraints(const Plan& plan);
  void guess_policy(Policy policy, std::size_t first_stage);
  void track_restart(std::size_t first_stage);
  void guess(const Plan& plan, std::size_t first_stage);
  void try_restart(Plan& plan, int iterations);
  bool is_promising_unconstrained(const Plan& plan, int iterations);

  Objective& objective_;
  const PlanningTask& task_;
  Plan restart_;
  Plan reference_;
  Riccati riccati_;
  InitialGuess initial_guess_;
  std::unique_ptr<PlanSolver> solver_;
  std::optional<Router> router_;
  Random random_;
  Numbers unconstrained_costs_;  ///< Of the optima that this search has already constrained in.
  int confirmations_ = 0;        ///< The guesses that came to the best cost.
};

}  // namespace calf
