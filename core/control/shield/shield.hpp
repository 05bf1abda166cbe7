#pragma once

#include "core/control/promise.hpp"
#include "core/control/shield/brake.hpp"
#include "core/control/shield/pathfinder.hpp"
#include "core/control/shield/reserve.hpp"

namespace calf {

/// Stands between an agent and the plant, and always holds a way home. It lets an action through
/// only if it finds a way home from where that leads. Otherwise it follows the one that it holds.
class Shield {
 public:
  Shield(const Task& task, double deadline, double cost_cap);

  /// Finds a first way home, and makes a promise for the rest of the episode. `spent` is the cost
  /// so far. After a push the deadline counts from the push.
  void begin(In state, std::int64_t step, double spent);

  /// Begins an episode with no promise, as the model is not to be trusted yet.
  void begin_without_promise();

  /// Finds a way home after steps that it did not filter. The promise stands.
  void resume(In state, std::int64_t step);

  /// Derives again whatever it derived from the model.
  void follow_model();

  /// Returns whether it replaced `action`. `route` may be null. `is_fallback` says that the agent
  /// has handed over to the nominal policy.
  bool filter(In state, double spent, Out action, const Routed* route, bool is_fallback);

  const Promise& promise() const { return promise_; }

  /// From the latest filtered step on.
  double way_home_cost() const { return way_home_cost_; }

  /// States along the way home, one after another, from the next step on.
  In way_home();

 private:
  /// Lets costly attempts that keep failing come ever more rarely.
  class Backoff {
   public:
    bool is_due(std::int64_t step) const { return step >= due_; }
    std::int64_t wait() const { return wait_; }
    void note(std::int64_t step, bool succeeded, std::int64_t longest) {
      wait_ = succeeded ? 0 : std::min(2 * wait_ + 1, longest);
      due_ = step + 1 + wait_;
    }

   private:
    std::int64_t wait_ = 0;
    std::int64_t due_ = 0;
  };

  void start_from(In state, std::int64_t step);
  void find_first_way(In state);
  void make_promise(double spent);
  void notice(In state);
  Appraisal demands(double spent) const;
  Vector held_action(In state);
  bool is_due_for_review(In state) const;
  void review(In state, const Appraisal& wanted);
  void reroute(In state);
  bool mend_with_plan(In state);
  bool admits(const Outset& outset, const Routed* route, const Appraisal& wanted);
  bool admits_with_plan(const Outset& outset, const Appraisal& wanted);
  bool takes_route(const Route& route);
  bool adopts(const Outset& outset, const Appraisal& wanted);
  bool prefers_candidate(In state);
  bool is_well_parked(In state) const;
  bool is_better_fallback(In state, const Appraisal& wanted);
  void consider_waiting(In state);
  bool choose(In state, double spent, In action, const Routed* route, bool is_fallback);
  void take(In state, In action, bool is_held);
  Pathfinder& pathfinder();

  PlanningTask task_;
  Motion motion_;
  Timeline timeline_;
  double allowed_time_;
  double cost_cap_;
  Walker walker_;
  Reserve reserve_;
  Brake brake_;
  std::unique_ptr<Pathfinder> pathfinder_;  ///< Made when it is first needed.
  Way held_;
  Way candidate_;

  Way first_way_;  ///< Kept for the next episode, as are the next two.
  Vector first_state_;
  Promise first_promise_;

  Promise promise_;
  std::int64_t deadline_ = 0;
  std::int64_t step_ = 0;
  std::int64_t reviewed_at_ = 0;
  bool is_stale_ = false;  ///< The plant has left the path on which the held way was appraised.
  Vector predicted_;
  double way_home_cost_ = 0;
  Backoff bending_;
  Backoff mending_;
  Backoff searching_;
  Numbers path_;
};

}  // namespace calf
