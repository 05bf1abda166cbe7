#pragma once

#include "core/control/analysis/agility.hpp"

namespace calf {

/// A task as a planner sees it: its scales, its time scales, and a cost that leads all the way
/// home.
class PlanningTask {
 public:
  explicit PlanningTask(const Task& task) : PlanningTask(task, nullptr) {}
  PlanningTask(const PlanningTask&) = delete;
  PlanningTask& operator=(const PlanningTask&) = delete;
  ~PlanningTask() = default;

  /// The same task with its added states, and without them. They are one if it has none.
  const PlanningTask& whole() const { return whole_ ? *whole_ : *this; }
  const PlanningTask& plain() const { return plain_ ? *plain_ : *this; }

  /// An agent is shown the plain states, and is told the added ones beforehand.
  void see_added_states(In added) { added_ = Vector(added); }
  Vector whole_state(In state) const { return {state, plain().added_}; }

  /// After a change of the model. Whatever needs roll-outs waits for `catch_up`, unless it was
  /// never known.
  void follow_model();

  /// At a reset, derives all again if the model has changed. Returns whether it had.
  bool catch_up();

  const Task& task() const { return task_; }
  const Model& model() const { return model_; }
  const Scales& scales() const { return scales_; }
  const TerminalController& terminal_controller() const { return terminal_controller_; }
  const TimeScales& time_scales() const { return *time_scales_; }
  std::size_t states() const { return states_; }
  std::size_t actions() const { return limits_.size(); }
  const ActionVariable& limits(std::size_t action) const { return limits_[action]; }
  const ActionSet& action_set() const { return action_set_; }
  double sampling_time() const { return sampling_time_; }  ///< δ

  /// A planner's or a shield's share of a decision. Added states make each of their steps dearer.
  Work share_of_work() const {
    return std::min(
        kShare * std::ssize(whole().task().target()) / std::ssize(plain().task().target()),
        3 * kShare);
  }

  const Surroundings& surroundings() const { return surroundings_; }

  // These two are for a task with obstacles. A body with no size counts as a few tolerances wide.
  double body_size() const { return plain().body_size_; }
  const Agility& agility() const { return plain().agility_; }

  /// An action's value at `effort`, which runs from −1 at its lower limit to 1 at its upper.
  double action_at(std::size_t action, double effort) const {
    return std::lerp(limits_[action].low, limits_[action].high, (effort + 1) / 2);
  }

  /// Likewise, but an effort of 0 is the action that holds the target.
  double action_from_hold(std::size_t action, double effort) const {
    const double limit = effort > 0 ? limits_[action].high : limits_[action].low;
    return std::lerp(terminal_controller_.holding_action()[action], limit, std::abs(effort));
  }

  void act(Policy policy, In state, Out action) const;

  double state_weight(std::size_t i) const { return task_.cost_weights()[i] + added_weights_[i]; }
  double action_weight(std::size_t i) const { return action_weights_[i]; }
  double action_target(std::size_t i) const { return action_target_[i]; }
  double state_cost(In state) const;
  double expand_state_cost(In state, Out gradient, Out hessian) const;
  double action_cost(In action) const {
    return calf::action_cost(action_weights_, action_target_, action);
  }
  double step_cost(In state, In action, In next) const;

 private:
  PlanningTask(const Task& task, const PlanningTask* plain);
  void measure_body();

  const Task& task_;
  const Model& model_;
  std::size_t states_;
  std::span<const ActionVariable> limits_;
  ActionSet action_set_;
  Surroundings surroundings_;
  double body_size_ = 0;
  Agility agility_;
  double sampling_time_;
  Scales scales_;
  TerminalController terminal_controller_;
  std::shared_ptr<TimeScales> time_scales_;  ///< The plain task's.
  Vector action_weights_;
  Vector action_target_;
  Vector added_;
  Vector added_weights_;
  double unavoidable_cost_ = 0;
  bool adds_weights_ = false;
  bool is_outdated_ = false;
  const PlanningTask* plain_;
  std::unique_ptr<ActuatedTask> actuated_;
  std::unique_ptr<PlanningTask> whole_;
};

}  // namespace calf
