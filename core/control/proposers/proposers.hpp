#pragma once

#include "core/control/proposers/backup_planner.hpp"

namespace calf {

/// Suggests backup plans, the cheapest to make first. None of this is trusted: a bad proposal only
/// wastes work. All of it draws on the WorkBudget of its caller.
class Proposers {
 public:
  /// Returns whether the proposal was taken.
  using Adopt = std::function<bool(const BackupPlan&)>;

  /// Only `full` asks the planner.
  enum class Effort { quick, full };

  explicit Proposers(const PlanningTask& task);

  std::size_t capacity() const { return proposal_.plan.capacity(); }  ///< The most stages.
  bool is_walled_off() const { return planner_ && planner_->is_walled_off(); }

  void reset();

  /// The margins that plans should keep from the limits and the obstacles.
  void tighten(In margins, double gap) {
    margins_ = Vector(margins);
    gap_ = gap;
  }

  /// Plans that go on after the agent's action, until one is taken.
  bool propose_after(const Start& wish, const Route& route, const VerifiedPlan& held,
                     const Result& demands, Effort effort, const Adopt& adopt);

  /// At a reset, where the nominal policy will not do. `held` is the best so far, here and below.
  void propose_first(const Start& here, const VerifiedPlan& held, std::int64_t deadline,
                     const Offer& offer);

  /// When the plant has left the held plan, or that does not lead home.
  void propose_recovery(const Start& here, const VerifiedPlan& held, std::int64_t deadline,
                        const Offer& offer);

 private:
  /// Lets costly attempts that keep failing come ever more rarely.
  class Backoff {
   public:
    bool is_due(std::int64_t step) const { return step >= due_; }
    void note(std::int64_t step, bool succeeded, std::int64_t longest) {
      wait_ = succeeded ? 0 : std::min(2 * wait_ + 1, longest);
      due_ = step + 1 + wait_;
    }

   private:
    std::int64_t wait_ = 0;
    std::int64_t due_ = 0;
  };

  bool take_route(const Route& route);
  void take_rest_after_sample(const VerifiedPlan& held);
  bool propose_planned(const Start& wish, const VerifiedPlan& held, const Result& demands,
                       const Adopt& adopt);
  void mend(const Start& here, const VerifiedPlan& held, std::int64_t deadline, const Offer& offer);
  bool stop_short(const Adopt& adopt);
  void offer_policy(Policy policy, const Offer& offer);
  BackupPlanner& planner();

  const PlanningTask& task_;
  Motion motion_;
  BackupPlan proposal_;
  std::unique_ptr<BackupPlanner> planner_;  ///< Made when it is first needed.
  Vector margins_;
  double gap_ = 0;
  Backoff admitting_;
  Backoff mending_;
  Backoff searching_;
};

}  // namespace calf
