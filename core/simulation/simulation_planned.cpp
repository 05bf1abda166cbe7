// What a simulation does otherwise on a planned task.
#include "core/control/problem/within_sample.hpp"
#include "core/control/trajectory/plan_follower.hpp"
#include "core/simulation/simulation.hpp"
#include "core/simulation/stopwatch.hpp"

namespace calf {

/// The nominal policy, the planning agents and the shield share one search, and a run in which
/// none of them needs it has none. It belongs to no decision, whoever asks first.
EpisodePlanner& Simulation::planner(int horizon) {
  Planned& planned = planned_[horizon > 0 ? 1 : 0];
  if (!planned.planner)
    planned.planner = std::make_unique<EpisodePlanner>(believed_task(), horizon);
  if (!std::exchange(planned.is_begun, true)) {
    const WorkBudget::Exemption exemption;
    planned.planner->begin(whole_state(), step_, std::max(timeline_.step_by(deadline_), step_));
  }
  return *planned.planner;
}

void Simulation::make_plan_follower(int horizon) {
  follows_plan_ = horizon;
  agent_ = std::make_unique<PlanFollower>([this, horizon] {
    return PlanFollower::Now{planner(horizon), whole_state(), step_};
  });
}

void Simulation::begin_plans() {
  deadline_ = scenario_.deadline > 0 ? time() + scenario_.deadline : scenario_.duration;
  for (Planned& planned : planned_) planned.is_begun = false;
  if (exploring_) return;
  if (follows_plan_) planner(*follows_plan_);
  if (shielded_) planner();
}

/// A model with no policy of its own gets the plan's action for this state.
void Simulation::adopt_plan() {
  if (!formulation_ || formulation_->has_policy() || follows_plan_ || agent_is_out_) return;
  add_time(timed_, latency_.setup_seconds, [&] { planner(); });
  const Vector action = planner().action_at(whole_state(), step_);
  const std::size_t n = now_.state.size();
  task_.adopt({{action.begin(), action.end()}, Numbers(action.size() * n), Numbers(n * n)});
}

void Simulation::record_outputs() {
  std::array<TypedTask::Reading, TypedTask::kMostOutputs> readings;
  sample_.outputs.resize(task_.outputs().size());
  task_.read_outputs(sample_.state, sample_.action, sample_.t, readings);
  for (std::size_t i = 0; i < sample_.outputs.size(); ++i) sample_.outputs[i] = readings[i].value;
}

/// On the plant's true state, after so many of the sample's steps. Notes a broken bound.
double Simulation::planned_cost(int substep) {
  std::array<double, Formulation::kMostRows> slacks;
  const double cost = evaluate_within(*formulation_, timeline_, step_, substep, substeps_,
                                      plant_->state(), sample_.action, slacks);
  // In discrete time the next state is charged with the next action.
  bool has_value = std::isfinite(cost) || cost_weight(substep, substeps_) == 0;
  for (std::size_t j = 0; j < formulation_->bounds().size(); ++j) {
    if (!formulation_->bounds()[j].counts_at(substep, substeps_)) continue;
    if (!(slacks[j] >= 0)) sample_.breach = true;
    has_value = has_value && !std::isnan(slacks[j]);
  }
  if (!has_value)
    task_.blame(plant_->state(), sample_.action, timeline_.time_within(step_, substep, substeps_),
                false);
  return cost_weight(substep, substeps_) == 0 ? 0 : cost;
}

double Simulation::final_cost() const {
  const double cost = formulation_->final_cost(plant_->state(), timeline_.duration);
  if (!std::isfinite(cost)) task_.blame(plant_->state(), sample_.action, timeline_.duration, true);
  return cost;
}

}  // namespace calf
