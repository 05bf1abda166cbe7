#include "core/simulation/scenario_formulation.hpp"

#include "core/control/problem/linear.hpp"
#include "core/control/problem/task_with_model.hpp"
#include "core/systems/expressions/operation.hpp"

namespace calf {

ScenarioFormulation::ScenarioFormulation(const ScenarioTask& task, const Scenario& scenario)
    : task_(task),
      action_target_(task.model().action_size()),
      has_action_target_(typed_ && typed_->has_action_target() &&
                         scenario.cost.action_target.kind == ActionTarget::Kind::automatic) {
  if (task.path_) {
    task.path_(0, turns_);
    for (std::size_t i = 0; i < n_; ++i) turns_[i] = first_target_[i] - turns_[i];
  }
  if (typed_) outputs_.assign(typed_->outputs().begin(), typed_->outputs().end());
  for (Output& output : outputs_) {
    // A scenario's limits take the place of all that the file has on states, and of those that it
    // has on the expressions that they name.
    std::optional<Limit>& own = own_limits_.emplace_back();
    if (scenario.limits && output.state) {
      own = Limit{};
    } else if (scenario.limits && scenario.limits->contains(output.name)) {
      own = scenario.limits->at(output.name);
    }
    if (own) output.has_low = own->low > -kInfinity;
    if (own) output.has_high = own->high < kInfinity;
    for (const bool has_side : {output.has_low, output.has_high}) {
      if (has_side) bounds_.push_back({output.name, output.uses_action});
    }
  }
}

bool ScenarioFormulation::asks_for_more() const {
  if (task_.path_ || as_time_varying(task_.model())) return true;
  if (!typed_) return false;
  return !outputs_.empty() || may_be_negative() || typed_->policy_varies() ||
         (has_action_target_ && typed_->action_target_varies()) ||
         std::ranges::any_of(typed_->action_rates(), &ActionRate::needs_last_action);
}

/// A plugin's tolerance may be any shape, so this takes a box that fits into it.
void ScenarioFormulation::list_goals() {
  const Model& model = task_.model();
  Vector box = typed_ ? Vector(typed_->tolerances()) : Scales(task_).tolerance;
  for (int shrinks = 0; !typed_ && shrinks < 50 && !model.arrived(box); ++shrinks) scale(box, 0.95);
  for (std::size_t i = 0; i < n_; ++i) {
    Vector far(n_);
    far[i] = 1e30;
    if (box[i] == kInfinity || (!typed_ && model.arrived(far))) continue;
    goal_errors_.emplace_back(i, box[i]);
    goal_names_.push_back(model.info().states[i].name);
  }
  for (const Output& output : outputs_) {
    if (output.tolerance < kInfinity) goal_names_.push_back(output.name);
  }
}

void ScenarioFormulation::settle_action_target() {
  using Kind = ActionTarget::Kind;
  list_goals();
  const ActionTarget& asked = task_.cost_.action_target;
  if (asked.kind == Kind::numbers) action_target_ = Vector(asked.numbers);
  const auto* defaults = dynamic_cast<const ScenarioDefaults*>(&task_.model());
  // No state meets these at all those times if an output's target moves.
  const Conditions outputs_on_target = [&](In state) {
    Numbers errors;
    Readings readings;
    for (const double share : {0.0, 0.137, 0.382, 0.618, 1.0}) {
      read({state, action_target_, first_target_, share * task_.duration()}, readings);
      for (std::size_t i = 0; i < outputs_.size(); ++i) {
        const bool is_aimed = outputs_[i].weight > 0 || outputs_[i].tolerance < kInfinity;
        if (is_aimed && !outputs_[i].uses_action)
          errors.push_back(readings[i].value - readings[i].target);
      }
    }
    return errors;
  };
  const bool has_fixed_target =
      !task_.path_ && !as_time_varying(task_.model()) &&
      (!goal_errors_.empty() || norm(task_.cost_weights().first(n_)) > 0 ||
       !outputs_on_target(first_target_).empty());
  const bool is_usual = !has_action_target_ && has_fixed_target && defaults &&
                        defaults->charges_actions_from_equilibrium();
  if (asked.kind != Kind::equilibrium && (asked.kind != Kind::automatic || !is_usual)) return;
  const Equilibrium equilibrium = find_equilibrium(TaskWithModel(task_, task_.true_model()),
                                                   Scales(task_), Vector(n_), outputs_on_target);
  if (equilibrium.is_found) {
    action_target_ = equilibrium.hold;
  } else if (asked.kind == Kind::equilibrium) {
    throw Refusal("cost.action_target",
                  "no action within its limits holds the system at its target; write zero, or a "
                  "number for each action");
  }
}

void ScenarioFormulation::target_at(double time, Out target) const {
  if (!task_.path_) return static_cast<void>(std::ranges::copy(first_target_, target.begin()));
  task_.path_(time, target);
  add_scaled(target, 1, turns_);
}

const ScenarioFormulation::Moment& ScenarioFormulation::moment_at(double time) const {
  if (!task_.path_) time = 0;
  for (const Moment& known : moments_) {
    if (known.time == time) return known;
  }
  Moment& moment = moments_[std::exchange(oldest_, (oldest_ + 1) % moments_.size())];
  moment.time = time;
  moment.target = first_target_;
  target_at(time, moment.target);
  if (typed_) return moment;
  moment.frame.assign(n_ * n_, 0);
  for (std::size_t i = 0; i < n_; ++i) moment.frame[i * n_ + i] = 1;
  task_.model().error_frame(moment.target, moment.frame);
  return moment;
}

Vector ScenarioFormulation::offset_of(In state, const Moment& moment) const {
  Vector offset(n_);
  for (std::size_t i = 0; i < n_; ++i) offset[i] = state[i] - moment.target[i];
  for (const std::size_t i : task_.wrapped_) offset[i] = expressions::wrapped(offset[i]);
  return offset;
}

Vector ScenarioFormulation::error_of(const Vector& offset, const Moment& moment) {
  Vector error = offset;
  for (std::size_t i = 0; !moment.frame.empty() && i < error.size(); ++i) {
    error[i] = dot(row(moment.frame, i, error.size()), offset);
  }
  return error;
}

void ScenarioFormulation::read(const Instant& at, std::span<TypedTask::Reading> readings) const {
  if (outputs_.empty()) return;
  typed_->read_outputs(at, readings.first(outputs_.size()));
  for (std::size_t i = 0; i < outputs_.size(); ++i) {
    if (!own_limits_[i]) continue;
    readings[i].low = own_limits_[i]->low;
    readings[i].high = own_limits_[i]->high;
  }
}

void ScenarioFormulation::read_outputs(In state, In action, double time,
                                       std::span<TypedTask::Reading> readings) const {
  Vector target(n_);
  target_at(time, target);
  const Vector none(action_target_.size());
  read({state, action.empty() ? In(none) : action, target, time}, readings);
  for (std::size_t i = 0; action.empty() && i < outputs_.size(); ++i) {
    if (outputs_[i].uses_action) readings[i].value = std::numeric_limits<double>::quiet_NaN();
  }
}

bool ScenarioFormulation::is_home(In state, double time) const {
  const Moment& moment = moment_at(time);
  if (!task_.model().arrived(error_of(offset_of(state, moment), moment))) return false;
  if (goal_names_.size() == goal_errors_.size()) return true;
  Readings readings;
  read({state, action_target_, moment.target, time}, readings);
  for (std::size_t i = 0; i < outputs_.size(); ++i) {
    const double most = outputs_[i].tolerance;
    if (most < kInfinity && !(std::abs(readings[i].value - readings[i].target) <= most))
      return false;
  }
  return true;
}

void ScenarioFormulation::misses(In state, double time, Out misses) const {
  const Moment& moment = moment_at(time);
  const Vector error = error_of(offset_of(state, moment), moment);
  std::size_t next = 0;
  for (const auto& [i, tolerance] : goal_errors_) misses[next++] = error[i] / tolerance;
  if (next == goal_names_.size()) return;
  Readings readings;
  read({state, action_target_, moment.target, time}, readings);
  for (std::size_t i = 0; i < outputs_.size(); ++i) {
    const double tolerance = outputs_[i].tolerance;
    if (tolerance < kInfinity)
      misses[next++] = (readings[i].value - readings[i].target) / tolerance;
  }
}

void ScenarioFormulation::action_target_at(In state, double time, Out target) const {
  if (!has_action_target_)
    return static_cast<void>(std::ranges::copy(action_target_, target.begin()));
  typed_->action_target({state, action_target_, moment_at(time).target, time}, target);
}

double ScenarioFormulation::evaluate(In state, In action, double time, Out slacks) const {
  const Moment& moment = moment_at(time);
  const Instant at{state, action, moment.target, time};
  const In weights = task_.cost_.weights;
  Vector error = offset_of(state, moment);
  if (!typed_ && task_.cost_.frame == CostFrame::target) error = error_of(error, moment);
  double cost = has_cost_ ? typed_->cost(at) : 0;
  for (std::size_t i = 0; i < n_; ++i) {
    if (weights[i] > 0) cost += weights[i] * square(error[i]);
  }
  for (const CostZone& zone : task_.cost_.zones) cost += task_.zone_cost(zone, state);
  Vector free_action(action.size());
  action_target_at(state, time, free_action);
  cost += action_cost(weights.subspan(n_), free_action, action);

  Readings readings;
  read(at, readings);
  for (std::size_t i = 0, next = 0; i < outputs_.size(); ++i) {
    const auto [value, target, low, high] = readings[i];
    if (outputs_[i].weight > 0) cost += outputs_[i].weight * square(value - target);
    if (outputs_[i].has_low) slacks[next++] = value - low;
    if (outputs_[i].has_high) slacks[next++] = high - value;
  }
  count_work(4 + n_ + 3 * outputs_.size() + (has_cost_ ? 4 : 0));
  return cost;
}

double ScenarioFormulation::final_cost(In state, double time) const {
  if (!has_final_cost_) return 0;
  return typed_->final_cost({state, action_target_, moment_at(time).target, time});
}

void ScenarioFormulation::policy(In state, double time, Out action) const {
  if (!has_policy_) return action_target_at(state, time, action);
  const Moment& moment = moment_at(time);
  const Vector error = error_of(offset_of(state, moment), moment);
  typed_ ? typed_->policy_at(time, error, moment.target, action)
         : task_.model().nominal_action(error, moment.target, action);
}

}  // namespace calf
