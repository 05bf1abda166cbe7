// How a simulation comes to a sample's action.
#include "core/control/learning/model_learner.hpp"
#include "core/control/shield/shield.hpp"
#include "core/simulation/simulation.hpp"
#include "core/simulation/stopwatch.hpp"
#include "core/text/number_text.hpp"

namespace calf {
namespace {

std::string not_finite(In action) {
  return "the action is not finite: " + vector_text(action);
}

/// Only the bundled planners count their work.
Work work_of(PlansAhead* agent) {
  return agent ? agent->take_work() : 0;
}

/// Only a shield can stand in for an action that is missing.
void require_shield(bool is_there, In action) {
  if (!is_there) throw std::runtime_error(not_finite(action));
}

}  // namespace

void Simulation::note_agent_fault(const std::string& cause) {
  if (std::exchange(faulted_at_, step_) == step_) return;
  if (summary_.agent_faults++ > 0) return;
  summary_.first_agent_fault = "at t = " + number_text(time(), 9) + " s: " + cause;
}

/// An agent that was left out begins anew, as after a push.
void Simulation::act(In proposal) {
  const bool explores = exploring_ && (shielded_ || proposal.empty());
  const bool was_out = std::exchange(agent_is_out_, exploring_ || !proposal.empty());
  if (was_out && !agent_is_out_) {
    add_time(timed_, decision_seconds_,
             [&] { ask_agent([&] { agent_->begin_episode(now_.state); }); });
    renew_certificate(Renewal::push);
  }
  Numbers& action = sample_.action;
  action.resize(task_.model().action_size());
  adopt_plan();
  Mode claimed = Mode::own;
  bool has_acted = explores || agent_is_out_;
  add_time(timed_, decision_seconds_, [&] {
    if (explores) return learner_->explore(now_.state, action);
    if (agent_is_out_) return action.assign(proposal.begin(), proposal.end());
    ask_agent([&] {
      claimed = agent_->act(now_.state, action);
      has_acted = true;
    });
  });

  planner_work_ = work_of(plans_ahead_);

  const bool may_temper = !explores && learner_ && (shielded_ || !agent_is_out_);
  bool is_tempered = false;
  if (!has_acted || !all_finite(action)) {
    require_shield(shielded_ && !explores, action);
    note_agent_fault(not_finite(action));
    action.clear();
  } else {
    action_set_.confine(action);
    is_tempered = may_temper && learner_->temper(now_.state, action);
    actuators_.limit_rates(added_, action);
  }

  const Mode exploring = shielded_ ? Mode::shield : Mode::nominal;
  if (shielded_ && !explores) {
    apply_shield(claimed, is_tempered);
  } else {
    sample_.mode = explores ? exploring : verified(claimed);
    if (is_tempered) report_overruling();
  }
  count_step();
}

/// The action that this leaves in the sample is the one that the plant gets.
void Simulation::apply_shield(Mode claimed, bool is_tempered) {
  Numbers& action = sample_.action;
  bool is_replaced = false;
  add_time(timed_, decision_seconds_, [&] {
    Route route;
    if (routed_ && !agent_is_out_ && !action.empty()) ask_agent([&] { route = routed_->route(); });
    // A CALF agent falls back on the nominal policy to go home, but that is blind to obstacles.
    const bool yields = certified_ && claimed != Mode::own && surroundings_;
    const Vector applied = shield_->filter(whole_state(), summary_.total_cost, action, route,
                                           yields, refit_work_ + planner_work_);
    if (!all_finite(applied)) throw std::runtime_error(not_finite(applied));
    is_replaced = is_tempered || !std::ranges::equal(action, applied);
    action.assign(applied.begin(), applied.end());
    if (is_replaced) report_overruling();
  });
  sample_.mode = is_replaced ? Mode::shield : verified(claimed);
  const double way_home_cost = shield_->way_home_cost();
  sample_.way_home_cost = std::isfinite(way_home_cost) ? way_home_cost : kAbsent;
}

void Simulation::report_overruling() {
  auto* agent = agent_is_out_ ? nullptr : agent_as<Overrulable>();
  if (agent) ask_agent([&] { agent->overrule(sample_.action); });
}

void Simulation::count_step() {
  ++summary_.steps;
  if (sample_.mode == Mode::shield) ++summary_.shield_steps;
  if (sample_.mode != Mode::core) ++summary_.steps_outside_core;
  if (sample_.mode == Mode::own) ++summary_.own_steps;
}

/// Algorithm 3's certificate exempts nominal steps, so a certified agent's word is not enough.
Mode Simulation::verified(Mode claimed) {
  if (claimed == Mode::own || claimed == Mode::shield) return Mode::own;
  if (!monitor_ || (claimed == Mode::core && monitor_->in_core(now_))) return claimed;
  const Out nominal(scratch_.data(), sample_.action.size());
  task_.model().nominal_action(now_.error, task_.target(), nominal);
  const auto close = [](double a, double b) { return std::abs(a - b) <= 1e-9 * (1 + std::abs(b)); };
  if (!std::ranges::equal(sample_.action, nominal, close)) return Mode::own;
  return monitor_->in_core(now_) ? Mode::core : Mode::nominal;
}

}  // namespace calf
