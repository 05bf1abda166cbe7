// How a scenario's task finds the action that holds its target, and a policy if it has none.
#include "core/control/problem/linear.hpp"
#include "core/control/problem/task_with_model.hpp"
#include "core/simulation/scenario_task.hpp"
#include "core/systems/typed_model.hpp"
#include "core/text/number_text.hpp"

namespace calf {

/// Finds the action's target, and the policy of a model that leaves that to the lab.
void ScenarioTask::resolve_equilibrium() {
  using Kind = ActionTarget::Kind;
  const Kind asked = cost_.action_target.kind;
  if (asked == Kind::numbers) action_target_ = cost_.action_target.numbers;
  const bool has_own_target = asked == Kind::automatic && typed_ && typed_->has_action_target();
  if (has_own_target) {
    typed_->action_target({target_, Vector(action_target_), target_, 0}, action_target_);
  }
  const auto* defaults = dynamic_cast<const ScenarioDefaults*>(model_.get());
  const bool from_equilibrium =
      asked == Kind::equilibrium || (asked == Kind::automatic && !has_own_target && defaults &&
                                     defaults->charges_actions_from_equilibrium());
  auto* derived = dynamic_cast<ModelWithDerivedPolicy*>(model_.get());
  if (!from_equilibrium && !derived) return;

  const Scales scales(*this);
  const Equilibrium equilibrium = find_equilibrium(*this, scales, Vector(size_));
  if (!equilibrium.is_found && (derived || asked == Kind::equilibrium)) {
    require_finite_rates(scales, equilibrium.hold);
    is_planned_ = asked != Kind::equilibrium;
    if (is_planned_) return;
    throw Refusal("target", "no action within its limits holds the system at " +
                                vector_text(target_) + ": " + drift_text(equilibrium.hold) +
                                "; choose a target where it can rest, widen the action's limits, "
                                "or leave out a state that need not rest");
  }
  if (from_equilibrium) {
    const Vector hold =
        plant_model_
            ? find_equilibrium(TaskWithModel(*this, *plant_model_), scales, Vector(size_)).hold
            : equilibrium.hold;
    action_target_.assign(hold.begin(), hold.end());
  }
  if (!derived) return;
  std::optional<LinearPolicy> policy = derive_lqr(*this, scales, equilibrium);
  if (!policy) {
    require_finite_rates(scales, equilibrium.action);
    is_planned_ = true;
    return;
  }
  derived->adopt(std::move(*policy));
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
  require_at(target_, action, "at");
  for (std::size_t i = 0; i < 2 * size_; ++i) {
    Vector beside(target_);
    beside[i / 2] += (i % 2 == 0 ? kBeside : -kBeside) * scales.state_tolerance[i / 2];
    require_at(beside, action, "just beside");
  }
  for (std::size_t a = 0; a < 2 * action.size(); ++a) {
    const ActionVariable& limits = model_->info().actions[a / 2];
    Vector beside(action);
    beside[a / 2] += (a % 2 == 0 ? kBesideAction : -kBesideAction) * (limits.high - limits.low);
    require_at(target_, beside, "just beside");
  }
}

std::string ScenarioTask::drift_text(In action) const {
  Vector rate(size_);
  model_->dynamics(target_, action, rate);
  const Scales scales(*this);
  std::size_t worst = 0;
  const auto speed = [&](std::size_t i) { return std::abs(rate[i]) / scales.state_tolerance[i]; };
  for (std::size_t i = 1; i < size_; ++i) {
    if (speed(i) > speed(worst)) worst = i;
  }
  return "at best, " + model_->info().states[worst].name + " changes by " +
         number_text(rate[worst], 3) + " a second";
}

}  // namespace calf
