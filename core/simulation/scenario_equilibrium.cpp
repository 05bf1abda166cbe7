// How a scenario's task finds where it can rest, the action that holds it there, and a policy if it
// has none.
#include "core/control/obstacles/surroundings.hpp"
#include "core/control/problem/free_states.hpp"
#include "core/control/problem/policy_trials.hpp"
#include "core/control/problem/stiction.hpp"
#include "core/control/problem/task_with_model.hpp"
#include "core/simulation/scenario_task.hpp"
#include "core/systems/typed_model.hpp"
#include "core/text/number_text.hpp"

namespace calf {

void ScenarioTask::survey_free_states(const Scenario& scenario) {
  if (lacks_equations(*model_)) return;
  free_states_ = find_free_states(
      *this, true_model(), [&](In state, In action) { return read_beyond_goal(state, action); });
  // What a state feeds is known only from the equations, and only at this instant.
  if (scenario.model == Modelling::unknown || as_time_varying(*model_) ||
      std::ranges::count(free_states_, true, &FreeState::is_ignored) == std::ssize(target_)) {
    for (FreeState& state : free_states_) state.is_ignored = false;
  }
}

/// All that depends on the state, besides the rates and the weighted errors.
Numbers ScenarioTask::read_beyond_goal(In state, In action) const {
  Numbers values(action.size());
  if (!has_derived_policy(*model_)) {
    Vector off(size_);
    error(state, off);
    model_->nominal_action(off, target_, values);
    if (lyapunov_) values.push_back(lyapunov_->lyapunov(off));
  }
  const bool has_places = has_obstacles(*model_) || !cost_.zones.empty();
  for (std::size_t i = 0; has_places && i < size_; ++i) {
    const Role role = model_->info().states[i].role;
    if (role == Role::x || role == Role::y || role == Role::heading) values.push_back(state[i]);
  }
  if (!typed_) return values;
  for (const double share : {0.0, 0.3, 0.6, 1.0}) {
    const Instant at{state, action, target_, share * duration_};
    std::vector<TypedTask::Reading> readings(typed_->outputs().size());
    if (!readings.empty()) typed_->read_outputs(at, readings);
    for (const auto& [value, target, low, high] : readings) {
      values.insert(values.end(), {value, target, low, high});
    }
    if (typed_->has_cost()) values.push_back(typed_->cost(at));
    if (typed_->has_final_cost()) values.push_back(typed_->final_cost(at));
    if (!typed_->has_action_target()) continue;
    values.resize(values.size() + action.size());
    typed_->action_target(at, Out(values).last(action.size()));
  }
  return values;
}

/// Takes one that is given as numbers. Returns whether it is to be the action that holds the
/// target.
bool ScenarioTask::take_action_target() {
  using Kind = ActionTarget::Kind;
  const Kind asked = cost_.action_target.kind;
  if (asked == Kind::numbers) action_target_ = cost_.action_target.numbers;
  if (asked != Kind::automatic) return asked == Kind::equilibrium;
  if (typed_ && typed_->has_action_target()) {
    typed_->action_target({target_, Vector(action_target_), target_, 0}, action_target_);
    return false;
  }
  const auto* defaults = dynamic_cast<const ScenarioDefaults*>(model_.get());
  return defaults && defaults->charges_actions_from_equilibrium();
}

void ScenarioTask::resolve_equilibrium(const Scenario& scenario) {
  const bool from_equilibrium = take_action_target();
  const bool is_derived = has_derived_policy(*model_);
  if (!from_equilibrium && !is_derived && free_states_.empty()) return;

  const bool may_plan = duration_ / sampling_time_ <= Formulation::kMostSamples &&
                        scenario.model != Modelling::unknown;
  const Scales scales(*this);
  const Equilibrium equilibrium = find_equilibrium(*this, scales, Vector(size_));
  if (!equilibrium.is_found) {
    const bool is_demanded = cost_.action_target.kind == ActionTarget::Kind::equilibrium;
    if (is_derived || is_demanded) require_finite_rates(scales, equilibrium.hold);
    if (is_demanded) {
      throw Refusal("target", "no action within its limits holds the system at " +
                                  vector_text(target_) + ": " + drift_text(equilibrium.hold) +
                                  "; choose a target where it can rest, widen the action's limits, "
                                  "or leave out a state that need not rest");
    }
    // A free state that cannot rest, and yet bears on the goal, needs a plan to the episode's end.
    is_planned_ = is_derived || (typed_ && may_plan && scales.is_free != scales.is_ignored);
    lacks_policy_ = is_derived;
    if (is_planned_) return;
  }
  const bool has_moved = rest_free_states(equilibrium);
  if (from_equilibrium) {
    const Scales rested(*this);
    const Vector hold =
        plant_model_
            ? find_equilibrium(TaskWithModel(*this, *plant_model_), rested, rested.origin).hold
            : equilibrium.hold;
    action_target_.assign(hold.begin(), hold.end());
  }
  if (is_derived) is_planned_ = !derive_policy(equilibrium, has_moved, may_plan);
}

/// Returns whether one that matters rests away from its target.
bool ScenarioTask::rest_free_states(const Equilibrium& equilibrium) {
  Vector first(size_);
  error(start_, first);
  bool has_moved = false;
  for (FreeState& state : free_states_) {
    state.rest = equilibrium.is_found ? equilibrium.error[state.index] : first[state.index];
    has_moved = has_moved || (!state.is_ignored && std::abs(state.rest) > state.size);
    // The least weight is set by the size, and must stay negligible all along the way.
    const double way = std::abs(first[state.index] - state.rest);
    state.size = std::max(state.size, way / Scales::kTolerancesInUnit);
  }
  return has_moved;
}

/// False if LQR has nothing to offer.
bool ScenarioTask::derive_policy(const Equilibrium& equilibrium, bool has_moved, bool may_plan) {
  const Scales scales(*this);
  auto* sticky = dynamic_cast<MayStick*>(model_.get());
  const bool has_jump = sticky && jumps_at(*this, scales, equilibrium);
  std::optional<LinearPolicy> policy = has_jump ? lqr_between_jumps(*this, scales, equilibrium)
                                                : derive_lqr(*this, scales, equilibrium);
  const bool is_partial = !policy;
  lacks_policy_ = is_partial;
  if (is_partial) {
    require_finite_rates(scales, equilibrium.action);
    policy = derive_lqr(*this, scales, equilibrium, Reach::controllable_part);
  }
  auto* typed = dynamic_cast<TypedModel*>(model_.get());
  // A plugin's derived L can be centred only on the target.
  if (!policy || (has_moved && !typed && may_plan)) return false;
  if (typed) typed->rest_at(scales.origin);
  adopt(std::move(*policy));

  const PolicyTrials trials(*this, scales, equilibrium);
  if (is_partial && !trials.undoes_excursions()) return false;
  if (has_jump) {
    sticky->breakaway = find_breakaway(*this, scales, equilibrium);
    return sticky->breakaway || !may_plan;
  }
  if (!may_plan) return true;
  if (typed && !as_discrete(*model_) && trials.breaks_quick_limit()) return false;
  // From the start, a conserved quantity may be at odds with the target, or a free state too slow.
  return has_moved ? trials.arrives_in_time() : !is_partial || trials.ever_arrives();
}

/// At the target, and just beside it, where LQR takes its slopes. Otherwise the fault would be laid
/// on the actions.
void ScenarioTask::require_finite_rates(const Scales& scales, In action) const {
  constexpr double kBeside = 1e-3;        // Of the tolerance.
  constexpr double kBesideAction = 5e-6;  // Of its range.
  const auto require_at = [&](In state, In held, const std::string& where) {
    Vector rate(size_);
    model_->dynamics(state, held, rate);
    if (all_finite(rate)) return;
    std::string cause = "the rates at " + vector_text(state) + " are " + vector_text(rate) +
                        "; mend them, or choose another target";
    try {
      const auto* typed = dynamic_cast<const TypedModel*>(model_.get());
      if (typed) typed->blame_motion(state, held, 0, Vector(size_));
    } catch (const std::runtime_error& error) {
      cause = error.what();
    }
    throw Refusal("target", "the equations have no value " + where + " the target: " + cause);
  };
  Vector target(target_);
  for (const FreeState& state : free_states_) target[state.index] = start_[state.index];
  require_at(target, action, "at");
  for (std::size_t i = 0; i < 2 * size_; ++i) {
    Vector beside(target);
    beside[i / 2] += (i % 2 == 0 ? kBeside : -kBeside) * scales.state_tolerance[i / 2];
    require_at(beside, action, "just beside");
  }
  for (std::size_t a = 0; a < 2 * action.size(); ++a) {
    const ActionVariable& limits = model_->info().actions[a / 2];
    Vector beside(action);
    beside[a / 2] += (a % 2 == 0 ? kBesideAction : -kBesideAction) * (limits.high - limits.low);
    require_at(target, beside, "just beside");
  }
}

std::string ScenarioTask::drift_text(In action) const {
  Vector rate(size_);
  model_->dynamics(target_, action, rate);
  const Scales scales(*this);
  std::size_t worst = 0;
  const auto speed = [&](std::size_t i) {
    return scales.is_ignored[i] ? 0 : std::abs(rate[i]) / scales.state_tolerance[i];
  };
  for (std::size_t i = 1; i < size_; ++i) {
    if (speed(i) > speed(worst)) worst = i;
  }
  return "at best, " + model_->info().states[worst].name + " changes by " +
         number_text(rate[worst], 3) + " a second";
}

}  // namespace calf
