#pragma once

#include "core/control/problem/task_details.hpp"

namespace calf {

/// A task of the lab's, on another model.
class TaskWithModel final : public Task, public TaskDetails {
 public:
  TaskWithModel(const Task& task, const Model& model) : task_(task), model_(model) {}

  const Model& model() const override { return model_; }
  double sampling_time() const override { return task_.sampling_time(); }
  std::uint64_t seed() const override { return task_.seed(); }
  In target() const override { return task_.target(); }
  void error(In state, Out error) const override { task_.error(state, error); }
  In error_matrix() const override { return task_.error_matrix(); }
  void state_at(In error, Out state) const override { task_.state_at(error, state); }
  In cost_weights() const override { return task_.cost_weights(); }
  double running_cost(In state, In action) const override {
    return task_.running_cost(state, action);
  }
  double state_cost(In state) const override { return task_.state_cost(state); }
  double expand_state_cost(In state, Out gradient, Out hessian) const override {
    return task_.expand_state_cost(state, gradient, hessian);
  }
  std::unique_ptr<Noise> make_noise(std::uint64_t seed) const override {
    return task_.make_noise(seed);
  }
  In start() const override { return task_.start(); }
  double duration() const override { return task_.duration(); }
  std::span<const Limit> limits() const override { return task_.limits(); }
  In action_target() const override { return task_.action_target(); }
  std::span<const Actuator> actuators() const override { return details_.actuators(); }
  std::span<const ActionRate> action_rates() const override { return details_.action_rates(); }
  const Formulation* formulation() const override { return details_.formulation(); }
  std::span<const FreeState> free_states() const override { return details_.free_states(); }
  double most_zone_cost(std::span<const Interval> box) const override {
    return details_.most_zone_cost(box);
  }

 private:
  const Task& task_;
  const TaskDetails& details_ = dynamic_cast<const TaskDetails&>(task_);
  const Model& model_;
};

}  // namespace calf
