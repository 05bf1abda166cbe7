#pragma once

#include "core/control/analysis/agility.hpp"

namespace calf {

/// A task as a planner sees it: its scales, its time scales, and a cost that leads all the way
/// home.
class PlanningTask {
 public:
  explicit PlanningTask(const Task& task);
  PlanningTask(const PlanningTask&) = delete;
  PlanningTask& operator=(const PlanningTask&) = delete;
  ~PlanningTask() = default;

  /// Derives the terminal controller and the time scales again, from a model that has changed.
  void follow_model() {
    terminal_controller_.choose();
    time_scales_.measure();
    measure_body();
  }

  const Task& task() const { return task_; }
  const Model& model() const { return model_; }
  const Scales& scales() const { return scales_; }
  const TerminalController& terminal_controller() const { return terminal_controller_; }
  const TimeScales& time_scales() const { return time_scales_; }
  std::size_t states() const { return states_; }
  std::size_t actions() const { return limits_.size(); }
  const ActionVariable& limits(std::size_t action) const { return limits_[action]; }
  const ActionSet& action_set() const { return action_set_; }
  double sampling_time() const { return sampling_time_; }  ///< δ

  const Surroundings& surroundings() const { return surroundings_; }

  /// Whether there are obstacles, and the plant has momentum that the model lacks.
  bool coasts_among_obstacles() const { return braking_ != Braking{}; }
  const Braking& braking() const { return braking_; }

  // These two are for a task with obstacles. A body with no size counts as a few tolerances wide.
  double body_size() const { return body_size_; }
  const Agility& agility() const { return agility_; }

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

 protected:
  void weigh_action(std::size_t action, double weight) { action_weights_[action] = weight; }

 private:
  void measure_body();

  const Task& task_;
  const Model& model_;
  std::size_t states_;
  std::span<const ActionVariable> limits_;
  ActionSet action_set_;
  Surroundings surroundings_;
  double body_size_ = 0;
  Agility agility_;
  Braking braking_;
  double sampling_time_;
  Scales scales_;
  TerminalController terminal_controller_;
  TimeScales time_scales_;
  Vector action_weights_;
  Vector action_target_;
  Vector added_weights_;
  double unavoidable_cost_ = 0;
  bool adds_weights_ = false;
};

}  // namespace calf
