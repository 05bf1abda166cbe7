#pragma once

#include "core/control/planning/search.hpp"

namespace calf {

struct PlannerSettings {
  int horizon = 0;  ///< In samples. Zero lets it follow the journey.
  bool euler = false;
  int iterations = 3;
  int starts = kStarts;
  double discount = 1;
  double steadiness = 0;  ///< The weight on the squared change of the action.
  PlanSolverFactory make_solver = make_ilqr;
};

/// Keeps a plan for the horizon ahead. It refines the last one, and now and then it tries a
/// restart. With an automatic horizon it follows a plan for a stage, so long as nothing surprises
/// it.
class Planner {
 public:
  /// It plans on the task's added states too, but takes and gives states without them, and so does
  /// `terminal`, which may be null. `router` is null if there are no obstacles.
  Planner(const PlanningTask& task, const PlannerSettings& settings, const TerminalCost* terminal,
          std::unique_ptr<RouteFinder> router, Random random);

  /// For tests of what a bad solver can do.
  void replace_solver(std::unique_ptr<PlanSolver> solver) {
    search_.replace_solver(std::move(solver));
  }

  /// Searches with no limit on the work: from `state`, or from where `first_action` leads unless
  /// that is empty.
  void search_ahead(In state, In first_action);

  /// Plans from there, within a sample's budget of work.
  void replan(In plain_state);

  /// What `replan` has taken since this was last asked.
  Work take_work() { return std::exchange(work_, 0); }

  /// The plan's cost if it began with `action` instead.
  double cost_with(In action);

  /// A sample has passed, under `action`.
  void advance(In action);

  /// Another plan may now be the best, so the search goes on.
  void follow_model();

  /// The plan no longer applies.
  void forget() {
    best_.clear();
    is_ahead_ = false;
  }

  /// Whether the plan bends round an obstacle, or first leads further from home among them.
  bool is_on_detour() const;

  const Plan& plan() const { return best_; }

  /// The plan's states, without the added ones.
  In path() const;

 private:
  /// A terminal cost that does not know the added states.
  class PlainTerminal : public TerminalCost {
   public:
    PlainTerminal(const TerminalCost* plain, std::size_t states) : plain_(plain), n_(states) {}
    double value(In state) const override { return plain_->value(state.first(n_)); }
    void add_expansion(In state, double weight, Out gradient, Out hessian) const override;

   private:
    const TerminalCost* plain_;
    std::size_t n_;
  };

  void plan_from(In state);
  void set_horizon(int horizon);
  void fit_stages_to_horizon();
  void search_afresh(In state);
  void search_among_obstacles(In state);
  bool needs_new_route();
  bool is_waiting() const;
  void follow_journey();
  int least_horizon() const;
  double peak_cost() const;
  bool is_near_target_for(int samples) const;
  bool ends_near_target() const;

  const PlanningTask& task_;
  PlannerSettings settings_;
  Motion motion_;
  PlainTerminal terminal_;
  mutable Numbers path_;
  Objective objective_;
  Plan best_;
  Plan trial_;
  Search search_;
  int horizon_ = 0;
  int most_horizon_ = 0;
  int longest_stage_ = 1;
  int since_refined_ = 0;
  int astray_for_ = 0;  ///< The samples for which the plan has failed to get past the obstacles.
  bool is_routed_ = false;
  bool is_ahead_ = false;     ///< Whether the plan starts at the next sample.
  bool is_at_start_ = false;  ///< Whether the plan starts at the present sample's state.
  Vector expected_;           ///< The next state, if the plan's action was taken. Otherwise empty.
  double last_cost_ = kInfinity;
  double restarts_due_ = 0;
  Work work_ = 0;
};

}  // namespace calf
