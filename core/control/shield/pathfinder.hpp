#pragma once

#include "core/control/planning/search.hpp"
#include "core/control/shield/walker.hpp"

namespace calf {

/// Plans ways home, for where no policy alone is one.
class Pathfinder {
 public:
  Pathfinder(const PlanningTask& task, const Walker& walker);

  void keep_margins(In margins, double gap) { objective_.keep_margins(margins, gap); }
  bool is_walled_off() const { return search_.is_walled_off(); }

  /// Searches widely, and replaces `way`, which has been appraised, with any better one. Where none
  /// makes the deadline, it looks for the earliest.
  void search(Way& way, const Outset& outset, std::int64_t deadline);

  /// Likewise among obstacles, in the haste of a run that is under way.
  void reroute(Way& way, const Outset& outset, std::int64_t deadline);

  /// Bends a way's plan, or the nominal policy's path if it has none, so that it leads home from
  /// `state`, if it can within `samples`. The result is not appraised.
  void bend(Way& way, In state, std::int64_t samples);

 private:
  /// A bowl around the terminal controller's rest, which is 1 at one tolerance.
  class Homing : public TerminalCost {
   public:
    explicit Homing(const PlanningTask& task) : task_(task) {}
    double value(In state) const override;
    void add_expansion(In state, double weight, Out gradient, Out hessian) const override;

   private:
    Vector tolerances_off(In state) const;

    const PlanningTask& task_;
  };

  bool try_horizon(Way& best, const Outset& outset, int horizon, std::int64_t deadline, int starts);
  void offer_trial(Way& best, const Outset& outset, std::int64_t deadline);
  bool tighten(Way& best, const Outset& outset, std::int64_t deadline, double firmness);
  void search_among_obstacles(Way& best, const Outset& outset, std::int64_t deadline);
  void lay_out(Plan& plan, int horizon) const;
  void weigh_homing(In state, double firmness);

  const PlanningTask& task_;
  const Walker& walker_;
  Homing homing_;
  Objective objective_;
  Search search_;
  Way trial_;
  double firmness_;  ///< Of the homing, when it last led to a way home.
};

}  // namespace calf
