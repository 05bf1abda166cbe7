#pragma once

#include "core/control/proposers/proposers.hpp"

namespace calf {

class EpisodePlanner;

/// Gives the lab's planner, which has searched from the latest reset or push.
using SharedPlanner = std::function<EpisodePlanner&()>;

/// The proposers of a planned task, all of whose plans reach the episode's end.
class PlannedProposers final : public Proposers {
 public:
  PlannedProposers(const Task& plain, const ControlProblem& problem, SharedPlanner shared);
  ~PlannedProposers() override;

  std::size_t capacity() const override { return proposal_.plan.capacity(); }
  Work share_of_work() const override;
  void reset() override;
  bool propose_after(const Start& wish, const Route& route, const VerifiedPlan& held,
                     const Result& demands, Effort effort, const Adopt& adopt) override;
  void propose_first(const Start& here, const VerifiedPlan& held, std::int64_t deadline,
                     const Offer& offer) override;
  void explain(Promise& promise) const override;
  void propose_recovery(const Start& here, const VerifiedPlan& held, std::int64_t deadline,
                        const Offer& offer) override;

 private:
  const ControlProblem& problem_;
  SharedPlanner shared_;
  /// A copy of the lab's, to bend towards what the agent does.
  std::unique_ptr<EpisodePlanner> own_;
  BackupPlan proposal_;
  Backoff admitting_;
  Backoff mending_;
};

}  // namespace calf
