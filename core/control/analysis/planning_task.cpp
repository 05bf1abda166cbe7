#include "core/control/analysis/planning_task.hpp"

namespace calf {
namespace {

constexpr double kBowlShare = 0.3;
constexpr double kNegligibleShare = 1e-6;

}  // namespace

PlanningTask::PlanningTask(const Task& task, const PlanningTask* plain)
    : task_(task),
      model_(task.model()),
      states_(model_.state_size()),
      limits_(model_.info().actions),
      action_set_(model_),
      surroundings_(model_),
      sampling_time_(task.sampling_time()),
      scales_(task),
      terminal_controller_(task, scales_),
      action_weights_(task.cost_weights().subspan(states_)),
      action_target_(task.action_target()),
      added_weights_(scales_.weights),
      plain_(plain),
      actuated_(ActuatedTask::of(task)) {
  const In weights = task.cost_weights().first(states_);
  add_scaled(added_weights_, -1, weights);
  // A zone that reaches the target moves the cheapest place off it, and a plan would loiter there.
  // It has to arrive, so only cost above the target's counts, and added weights draw it in.
  if (const double at_target = task.state_cost(task.target());
      at_target > kNegligibleShare * scales_.unit_cost) {
    unavoidable_cost_ = at_target;
    add_scaled(added_weights_, kBowlShare, weights);
  }
  adds_weights_ = norm(added_weights_) > 0;
  if (plain) {
    time_scales_ = plain->time_scales_;
    return;
  }
  const double response = actuated_ ? actuators_of(actuated_->model())->response_time() : 0;
  time_scales_ = std::make_shared<TimeScales>(task, scales_, terminal_controller_, response);
  measure_body();
  if (!actuated_) return;
  whole_.reset(new PlanningTask(*actuated_, this));
  see_added_states(actuated_->start().subspan(states_));
}

void PlanningTask::follow_model() {
  is_outdated_ = true;
  if (!time_scales_->is_measured() && catch_up()) return;
  terminal_controller_.adjust();
  if (whole_) whole_->terminal_controller_.adjust();
}

bool PlanningTask::catch_up() {
  if (!std::exchange(is_outdated_, false)) return false;
  terminal_controller_.choose();
  time_scales_->measure();
  measure_body();
  if (whole_) whole_->terminal_controller_.choose();
  return true;
}

void PlanningTask::measure_body() {
  if (surroundings_.empty()) return;
  body_size_ = surroundings_.reach() + surroundings_.clearance();
  if (surroundings_.reach() == 0) body_size_ += 2 * scales_.state_tolerance[surroundings_.x()];
  agility_ = {};
  for (const Vector& action : extreme_actions(action_set_, terminal_controller_.holding_action())) {
    const Agility own = agility_under(action, task_, surroundings_, *time_scales_);
    agility_ = {std::max(agility_.speed, own.speed), std::max(agility_.turn_rate, own.turn_rate)};
  }
}

void PlanningTask::act(Policy policy, In state, Out action) const {
  Vector error(states_);
  task_.error(state, error);
  terminal_controller_.act(policy, error, action);
}

double PlanningTask::state_cost(In state) const {
  double cost = task_.state_cost(state);
  if (!adds_weights_) return cost;
  cost = std::max(0.0, cost - unavoidable_cost_);
  Vector error(states_);
  task_.error(state, error);
  add_scaled(error, -1, scales_.origin);
  for (std::size_t i = 0; i < states_; ++i) cost += added_weights_[i] * square(error[i]);
  return cost;
}

double PlanningTask::expand_state_cost(In state, Out gradient, Out hessian) const {
  double cost = task_.expand_state_cost(state, gradient, hessian);
  if (!adds_weights_) return cost;
  cost -= unavoidable_cost_;
  if (cost < 0) {
    cost = 0;
    std::ranges::fill(gradient, 0);
    std::ranges::fill(hessian, 0);
  }
  Vector error(states_);
  task_.error(state, error);
  add_scaled(error, -1, scales_.origin);
  for (std::size_t i = 0; i < states_; ++i) {
    if (added_weights_[i] == 0) continue;
    const In direction = task_.error_matrix().subspan(i * states_, states_);
    cost += added_weights_[i] * square(error[i]);
    add_scaled(gradient, 2 * added_weights_[i] * error[i], direction);
    add_outer(hessian, 2 * added_weights_[i], direction);
  }
  return cost;
}

double PlanningTask::step_cost(In state, In action, In next) const {
  return sampling_time_ * ((state_cost(state) + state_cost(next)) / 2 + action_cost(action));
}

}  // namespace calf
