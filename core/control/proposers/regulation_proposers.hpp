#pragma once

#include "core/control/proposers/backup_planner.hpp"

namespace calf {

/// The proposers of a task with a policy that holds its target.
class RegulationProposers final : public Proposers {
 public:
  explicit RegulationProposers(const PlanningTask& task);

  std::size_t capacity() const override { return proposal_.plan.capacity(); }
  Work share_of_work() const override { return task_.share_of_work(); }
  void reset() override;
  void tighten(In margins, double gap) override {
    margins_ = Vector(margins);
    gap_ = gap;
  }
  bool propose_after(const Start& wish, const Route& route, const VerifiedPlan& held,
                     const Result& demands, Effort effort, const Adopt& adopt) override;
  void propose_first(const Start& here, const VerifiedPlan& held, std::int64_t deadline,
                     const Offer& offer) override;
  void explain(Promise& promise) const override {
    promise.is_walled_off = planner_ && planner_->is_walled_off();
  }
  void propose_recovery(const Start& here, const VerifiedPlan& held, std::int64_t deadline,
                        const Offer& offer) override;

 private:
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
