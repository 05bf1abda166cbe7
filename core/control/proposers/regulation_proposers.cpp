#include "core/control/proposers/regulation_proposers.hpp"

namespace calf {

RegulationProposers::RegulationProposers(const PlanningTask& task)
    : task_(task),
      motion_(task.task()),
      proposal_(Plan(task.states(), task.actions(), Search::capacity_for(task.time_scales()))),
      margins_(task.states()) {}

void RegulationProposers::reset() {
  admitting_ = mending_ = searching_ = {};
  if (planner_) planner_->forget();
}

BackupPlanner& RegulationProposers::planner() {
  if (!planner_) planner_ = std::make_unique<BackupPlanner>(task_);
  planner_->tighten(margins_, gap_);
  return *planner_;
}

bool RegulationProposers::propose_after(const Start& wish, const Route& route,
                                        const VerifiedPlan& held, const Result& demands,
                                        Effort effort, const Adopt& adopt) {
  if (WorkBudget::is_spent()) return false;
  const Policy terminal = task_.terminal_controller().policy();
  const bool is_waiting = held.tail() == Policy::hold && terminal != Policy::hold;
  std::array both{terminal, is_waiting ? Policy::hold : Policy::nominal};
  if (terminal == Policy::hold && held.tail() == both[1]) std::swap(both[0], both[1]);
  const std::span tails = std::span(both).first(both[0] == both[1] ? 1 : 2);
  const auto with_tail = [&](Policy tail) {
    proposal_.tail = tail;
    return adopt(proposal_);
  };
  const bool may_stop = demands.arrival == kNever && task_.terminal_controller().can_stand();
  if (take_route(route, task_.task(), proposal_.plan) &&
      (may_stop ? with_tail(Policy::hold) || stop_short(adopt)
                : std::ranges::any_of(tails, with_tail))) {
    return true;
  }

  // An agent that has turned to a policy is likely to stay with it.
  Vector action(task_.actions());
  const auto followed = std::ranges::find_if(tails, [&](Policy policy) {
    task_.act(policy, wish.state, action);
    return std::ranges::equal(action, wish.first_action);
  });
  proposal_.plan.clear();
  if (followed != tails.end() && with_tail(*followed)) return true;

  take_rest_after_sample(held, proposal_);
  if (proposal_.plan.stages() > 0 && adopt(proposal_)) return true;

  proposal_.plan.clear();
  for (const Policy tail : tails) {
    if ((followed == tails.end() || tail != *followed) && with_tail(tail)) return true;
  }
  return effort == Effort::full && propose_planned(wish, held, demands, adopt);
}

/// A plan that goes wrong far ahead is still good for its beginning, and may be mended on the way.
bool RegulationProposers::stop_short(const Adopt& adopt) {
  proposal_.tail = Policy::hold;
  while (proposal_.plan.samples() > 1) {
    proposal_.plan.cut_to(proposal_.plan.samples() / 2);
    if (adopt(proposal_)) return true;
  }
  return false;
}

bool RegulationProposers::propose_planned(const Start& wish, const VerifiedPlan& held,
                                          const Result& demands, const Adopt& adopt) {
  constexpr std::int64_t kLongestWait = 15;
  const std::int64_t samples = demands.arrival - wish.step - 1;
  if (samples < 1 || !admitting_.is_due(wish.step) || WorkBudget::is_spent()) return false;
  Vector next(wish.state);
  motion_.advance(next, wish.first_action);
  if (demands.violation == 0 && !within(task_.task().limits(), next)) return false;

  take_rest_after_sample(held, proposal_);
  planner().bend(proposal_, next, samples);
  const bool is_adopted = adopt(proposal_);
  admitting_.note(wish.step, is_adopted, kLongestWait);
  return is_adopted;
}

void RegulationProposers::offer_policy(Policy policy, const Offer& offer) {
  proposal_.become(policy);
  offer(proposal_);
}

void RegulationProposers::propose_first(const Start& here, const VerifiedPlan& held,
                                        std::int64_t deadline, const Offer& offer) {
  offer_policy(task_.terminal_controller().policy(), offer);
  planner().search(here, held, deadline, offer);
  // Where every plan that is known breaks a constraint, standing still may not.
  if (held.breaches() || !held.holds_at(here.state)) offer_policy(Policy::hold, offer);
  searching_.note(here.step + task_.time_scales().horizon() / 2, true, 0);
}

/// A plan is likelier to need a little bending than to be beaten by a policy.
void RegulationProposers::mend(const Start& here, const VerifiedPlan& held, std::int64_t deadline,
                               const Offer& offer) {
  const auto outlook = [&] { return held.result_from(here.state); };
  const auto bend = [&] {
    if (outlook().is_home_by(deadline)) return;
    // A plan that is late anyway gets the time that it needs.
    const std::int64_t samples = std::max(deadline, outlook().arrival) - here.step;
    held.copy_rest(proposal_);
    planner().bend(proposal_, here.state,
                   std::max<std::int64_t>(samples, task_.time_scales().horizon() / 4));
    offer(proposal_);
  };
  held.copy_rest(proposal_);
  const bool has_plan = proposal_.plan.stages() > 0;
  const Policy tail = proposal_.tail;
  if (has_plan) bend();
  if (outlook().is_home_by(deadline)) return;
  const Policy terminal = task_.terminal_controller().policy();
  if (has_plan || tail != terminal) offer_policy(terminal, offer);
  if ((has_plan || tail != Policy::nominal) && terminal != Policy::nominal)
    offer_policy(Policy::nominal, offer);
  if (!has_plan) bend();
}

void RegulationProposers::propose_recovery(const Start& here, const VerifiedPlan& held,
                                           std::int64_t deadline, const Offer& offer) {
  const auto outlook = [&] { return held.result_from(here.state); };
  held.copy_rest(proposal_);
  if (offer(proposal_).is_home_by(deadline) || WorkBudget::is_spent()) return;
  const bool can_stand = task_.terminal_controller().can_stand();
  if (can_stand && outlook().violation > 0) {
    stop_short([&](const BackupPlan& part) { return offer(part).violation == 0; });
  }

  const TimeScales& time_scales = task_.time_scales();
  if (mending_.is_due(here.step)) {
    const Result before = outlook();
    mend(here, held, deadline, offer);
    const bool is_mended =
        outlook().arrival != kNever && outlook().is_better_than(before, deadline);
    mending_.note(here.step, is_mended, time_scales.longest_stage(time_scales.horizon()) - 1);
  }
  if (held.breaches() && can_stand) offer_policy(Policy::hold, offer);

  if (outlook().arrival != kNever) {
    if (planner_) planner_->forget();
  } else if (searching_.is_due(here.step) && !WorkBudget::is_spent() &&
             !planner().go_on_searching(here, deadline, offer)) {
    searching_.note(here.step, false, time_scales.horizon());
  }
}

}  // namespace calf
