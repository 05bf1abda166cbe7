#pragma once

#include <functional>

#include "core/control/planning/search.hpp"
#include "core/control/proposers/proposers.hpp"

namespace calf {

/// Plans backup plans, for where no policy alone is one.
class BackupPlanner {
 public:
  explicit BackupPlanner(const PlanningTask& task);

  void tighten(In margins, double gap) { objective_.keep_margins(margins, gap); }
  bool is_walled_off() const { return search_.is_walled_off(); }

  /// Searches widely. Where no plan makes the deadline, it looks for the earliest. `best` is the
  /// best that has been offered.
  void search(const Start& here, const VerifiedPlan& best, std::int64_t deadline,
              const Offer& offer);

  /// One sample's share of a search in a run that is under way. False once it has run out of
  /// guesses, and the next call then begins anew.
  bool go_on_searching(const Start& here, std::int64_t deadline, const Offer& offer);
  void forget() { searched_at_ = kNever; }

  /// Bends a plan, or the nominal policy's path if it is empty, so that it leads home from `state`,
  /// if it can within `samples`.
  void bend(BackupPlan& backup, In state, std::int64_t samples);

 private:
  /// The squared distance from where the terminal controller rests, in tolerances.
  class Homing : public TerminalCost {
   public:
    explicit Homing(const PlanningTask& task) : task_(task) {}
    double value(In state) const override;
    void add_expansion(In state, double weight, Out gradient, Out hessian) const override;

   private:
    Vector tolerances_off(In state) const;

    const PlanningTask& task_;
  };

  bool try_horizon(const Start& here, int horizon, std::int64_t deadline, int starts,
                   const Offer& offer);
  void offer_trial(std::int64_t deadline, const Offer& offer);
  bool pull_home(const Start& here, std::int64_t deadline, double weight, const Offer& offer);
  void search_by_route(const Start& here, std::int64_t deadline, const Offer& offer);
  void lay_out(Plan& plan, int horizon) const;
  void weigh_homing(In state, double weight);

  const PlanningTask& task_;
  Homing homing_;
  Objective objective_;
  Search search_;
  BackupPlan trial_;
  Result trial_result_;
  double homing_weight_;               ///< With which it last found a plan that leads home.
  std::int64_t searched_at_ = kNever;  ///< The step from which `trial_` starts, in mid-search.
};

}  // namespace calf
