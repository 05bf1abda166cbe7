#include "core/control/proposers/proposers.hpp"

namespace calf {

/// A route may come from any plugin. One that does not know the added states has no feedback on
/// them.
bool Proposers::take_route(const Route& route, const Task& task, Plan& plan) {
  const std::size_t whole = task.model().state_size();
  const std::size_t stages = route.lengths.size();
  const std::size_t m = task.model().action_size();
  const bool is_whole = route.states.size() == stages * whole;
  const std::size_t n = is_whole ? whole : plain_model(task.model()).state_size();
  const auto is_sane = [](int length) { return length >= 1 && length <= 1'000'000; };
  if (stages == 0 || route.states.size() < stages * n || route.actions.size() < stages * m ||
      route.gains.size() < stages * m * n || !std::ranges::all_of(route.lengths, is_sane)) {
    return false;
  }
  if (n == whole) {
    plan.follow(route);
  } else {
    plan.clear();
    for (std::size_t stage = 0; stage < std::min(stages, plan.capacity()); ++stage) {
      plan.append(route.lengths[stage], row(route.actions, stage, m));
      std::ranges::fill(plan.state(stage), 0);
      std::ranges::copy(row(route.states, stage, n), plan.state(stage).begin());
      for (std::size_t a = 0; a < m; ++a) {
        std::ranges::copy(row(route.gains, stage * m + a, n), &plan.gain(stage)[a * whole]);
      }
    }
  }
  plan.consume_sample();
  return true;
}

void Proposers::take_rest_after_sample(const VerifiedPlan& held, BackupPlan& proposal) {
  held.copy_rest(proposal);
  if (proposal.plan.stages() > 0) proposal.plan.consume_sample();
}

}  // namespace calf
