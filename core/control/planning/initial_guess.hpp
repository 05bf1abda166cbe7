#pragma once

#include <calf/random.hpp>

#include "core/control/planning/plan_solver.hpp"

namespace calf {

/// Makes guesses for a search.
class InitialGuess {
 public:
  InitialGuess(const Objective& objective, std::size_t capacity);

  /// From `first_stage` on, each action jumps between two opposite levels at a random rhythm.
  void random_guess(Plan& plan, std::size_t first_stage, int span, Random& random) const;

  /// A solver stalls on a long plan of an unstable system. So this takes the random guess that
  /// comes nearest to the target, and solves for the short way up to there. Returns the stage at
  /// which LQR should take over. It needs LQR.
  std::size_t approach(Plan& plan, std::size_t first_stage, PlanSolver& solver, Random& random);

  /// Likewise for where LQR's region is too small to hit in that way. It solves for a short window
  /// at a time and moves that on, as a receding horizon does, until LQR can take over.
  std::size_t recede(Plan& plan, PlanSolver& solver, Random& random);

  /// Whether LQR brings the system to its target from there.
  bool is_caught(In state) const;

 private:
  /// What LQR would pay from a state on, if its action had no limits.
  class LinearValue : public TerminalCost {
   public:
    explicit LinearValue(const PlanningTask& task) : task_(task) {}
    double value(In state) const override;
    void add_expansion(In state, double weight, Out gradient, Out hessian) const override;

   private:
    Vector offset(In state) const;

    const PlanningTask& task_;
  };

  double cut_where_nearest(Plan& plan, std::size_t first_stage, double to_beat) const;

  const PlanningTask& task_;
  LinearValue value_;
  Objective objective_;
  Objective window_objective_;
  Plan trial_;
  Plan best_;
};

}  // namespace calf
