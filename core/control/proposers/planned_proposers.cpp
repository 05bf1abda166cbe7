#include "core/control/proposers/planned_proposers.hpp"

#include "core/control/trajectory/episode_planner.hpp"

namespace calf {
namespace {

constexpr std::int64_t kLongestWait = 15;

}  // namespace

PlannedProposers::PlannedProposers(const Task& plain, const ControlProblem& problem,
                                   SharedPlanner shared)
    : problem_(problem),
      shared_(std::move(shared)),
      own_(std::make_unique<EpisodePlanner>(plain)),
      proposal_(Plan(problem.task().model().state_size(), plain.model().action_size(),
                     static_cast<std::size_t>(problem.timeline().steps))) {}

PlannedProposers::~PlannedProposers() = default;

Work PlannedProposers::share_of_work() const {
  return EpisodePlanner::share_of_work(problem_.task());
}

void PlannedProposers::reset() {
  admitting_ = mending_ = {};
  own_->begin_like(shared_());
}

bool PlannedProposers::propose_after(const Start& wish, const Route& route,
                                     const VerifiedPlan& held, const Result& /*demands*/,
                                     Effort effort, const Adopt& adopt) {
  if (WorkBudget::is_spent()) return false;
  if (take_route(route, problem_.task(), proposal_.plan)) {
    const bool is_whole = wish.step + 1 + proposal_.plan.samples() >= problem_.timeline().steps;
    if ((is_whole || problem_.formulation()->has_policy()) && adopt(proposal_)) return true;
  }
  take_rest_after_sample(held, proposal_);
  if (adopt(proposal_)) return true;
  if (problem_.formulation()->has_policy() && proposal_.plan.stages() > 0) {
    proposal_.plan.clear();
    if (adopt(proposal_)) return true;
  }
  if (effort != Effort::full || !admitting_.is_due(wish.step) || WorkBudget::is_spent())
    return false;

  Vector next(wish.state);
  Constraints::Check check(problem_.constraints(), next);
  problem_.advance(next, wish.first_action, wish.step, check);
  if (check.end_sample() > 0 || !all_finite(next)) return false;
  EpisodePlanner& planner = *own_;
  {
    const WorkBudget share(WorkBudget::left() / 3 * 2);  // The rest is for verifying it.
    planner.try_from(next, wish.step + 1);
  }
  proposal_.plan.follow(planner.route(wish.step + 1));
  const bool is_adopted = adopt(proposal_);
  if (!is_adopted) planner.undo();
  admitting_.note(wish.step, is_adopted, kLongestWait);
  return is_adopted;
}

void PlannedProposers::propose_first(const Start& here, const VerifiedPlan& /*held*/,
                                     std::int64_t /*deadline*/, const Offer& offer) {
  proposal_.plan.follow(shared_().route(here.step));
  offer(proposal_);
}

void PlannedProposers::explain(Promise& promise) const {
  promise.at_fault = shared_().at_fault();
}

void PlannedProposers::propose_recovery(const Start& here, const VerifiedPlan& held,
                                        std::int64_t deadline, const Offer& offer) {
  held.copy_rest(proposal_);
  if (offer(proposal_).is_home_by(deadline) || WorkBudget::is_spent()) return;
  if (!mending_.is_due(here.step)) return;
  const Result before = held.result_from(here.state);
  EpisodePlanner& planner = *own_;
  {
    const WorkBudget share(WorkBudget::left() / 3 * 2);
    planner.replan(here.state, here.step);
  }
  proposal_.plan.follow(planner.route(here.step));
  mending_.note(here.step, offer(proposal_).is_better_than(before, deadline), 3);
}

}  // namespace calf
