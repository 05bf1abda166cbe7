#pragma once

#include "core/control/analysis/route_finder.hpp"
#include "core/control/planning/initial_guess.hpp"
#include "core/control/planning/riccati.hpp"

namespace calf {

/// For a plan from nothing: how many guesses are tried, and the iterations for each.
inline constexpr int kStarts = 12;
inline constexpr int kStartIterations = 25;

/// Looks for a cheap plan from many guesses, since a local solver alone cannot add a manoeuvre.
class Search {
 public:
  /// The most stages that a plan laid out for `TimeScales` has, the short ones at its front
  /// included.
  static std::size_t capacity_for(const TimeScales& time_scales) {
    return time_scales.most_stages() + 64;
  }

  /// `router` is null if there are no obstacles.
  Search(Objective& objective, std::size_t capacity, PlanSolverFactory make_solver,
         std::unique_ptr<RouteFinder> router, Random random);

  void replace_solver(std::unique_ptr<PlanSolver> solver) { solver_ = std::move(solver); }

  /// Fills in a plan whose stages are laid out, from at least `starts` guesses. The first is the
  /// nominal policy. Those for which there is no work left wait for `go_on`.
  void afresh(Plan& plan, In state, int starts, int iterations);

  /// Likewise from that first guess alone.
  void from_nominal(Plan& plan, In state, int iterations);

  /// Whether `afresh` or `by_route` ran out of work.
  bool is_unfinished() const { return has_guesses_left() || (router_ && router_->is_unfinished()); }

  /// Puts that many guesses back in waiting, as after a change of the model.
  void reopen(int starts, int iterations);

  /// Tries more of the waiting guesses against a plan that has just been refined.
  void go_on(Plan& plan);

  /// Among obstacles: lays a plan out along a route home, of at most `most` samples, and improves
  /// it. False, with the plan as it was, if there is none.
  bool by_route(Plan& plan, In state, int most, int iterations);
  bool has_routes() const { return router_ != nullptr; }
  bool is_walled_off() const { return router_ && router_->is_walled_off(); }

  /// Moves a plan's start to `state`, by its feedback, and improves it.
  void refine(Plan& plan, In state, int iterations);

  /// Tries one guess against a plan that has just been refined.
  void challenge(Plan& plan);

  /// Likewise with LQR's path, if there is an LQR.
  void challenge_with_lqr(Plan& plan);

 private:
  bool has_guesses_left() const;
  void try_nominal(Plan& plan, In state, int iterations);
  bool is_hard_to_catch() const;
  void try_guesses(Plan& plan);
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
  std::unique_ptr<RouteFinder> router_;
  Random random_;
  Numbers unconstrained_costs_;  ///< Of the optima that have been solved again with constraints.
  Work work_ = 0;                ///< Of the guesses since `reopen`.
  int missed_ = 0;               ///< The approaches that LQR could not take over from.
  int caught_ = 0;               ///< And the others.
  int starts_ = 0;
  int tried_ = 0;
  int iterations_ = 0;
  int confirmations_ = 0;  ///< The guesses that came to the best cost.
};

}  // namespace calf
