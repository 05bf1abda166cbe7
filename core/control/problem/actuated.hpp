// A task with its actuators' states after its own, which planners treat like any other states.
#pragma once

#include "core/control/problem/actuators.hpp"
#include "core/control/problem/task_details.hpp"

namespace calf {

/// Its rates are those of an instant, with each waiting command as a lag of one sample. That is
/// right at an equilibrium. To move over time, use Motion or StageMotion, which are exact.
class ActuatedModel final : public Model, public Obstructed, public CoupledActions {
 public:
  ActuatedModel(const Task& plain, Actuators actuators);

  const Model& plain() const { return plain_; }
  const Actuators& actuators() const { return actuators_; }

  void dynamics(In state, In action, Out rate) const override;
  void linearize(In state, In action, Out rate, Out by_state, Out by_action) const override;
  void nominal_action(In error, In target, Out action) const override {
    plain_.nominal_action(error.first(n_), target.first(n_), action);
  }
  bool arrived(In error) const override { return plain_.arrived(error.first(n_)); }

  std::span<const Outline> obstacles() const override {
    return obstructed_ ? obstructed_->obstacles() : std::span<const Outline>();
  }
  Outline body() const override { return obstructed_ ? obstructed_->body() : Outline(); }
  double clearance() const override { return obstructed_ ? obstructed_->clearance() : 0; }
  In action_couplings() const override { return coupled_ ? coupled_->action_couplings() : In(); }

 private:
  Vector output(In state, In action) const;
  void added_rates(In state, In action, Out rate) const;

  const Model& plain_;
  std::size_t n_;
  Actuators actuators_;
  double sampling_time_;
  const Obstructed* obstructed_ = dynamic_cast<const Obstructed*>(&plain_);
  const CoupledActions* coupled_ = dynamic_cast<const CoupledActions*>(&plain_);
};

/// Null if the model has no added states.
inline const Actuators* actuators_of(const Model& model) {
  const auto* actuated = dynamic_cast<const ActuatedModel*>(&model);
  return actuated ? &actuated->actuators() : nullptr;
}

/// The model without its added states.
inline const Model& plain_model(const Model& model) {
  const auto* actuated = dynamic_cast<const ActuatedModel*>(&model);
  return actuated ? actuated->plain() : model;
}

/// The added states have no limits, no tolerance and no cost. Their target is the action's.
class ActuatedTask final : public Task, public TaskDetails {
 public:
  /// Null if the task has no actuators.
  static std::unique_ptr<ActuatedTask> of(const Task& plain);

  ActuatedTask(const Task& plain, Actuators actuators);

  const Model& model() const override { return model_; }
  double sampling_time() const override { return plain_.sampling_time(); }
  std::uint64_t seed() const override { return plain_.seed(); }
  In target() const override { return target_; }
  void error(In state, Out error) const override;
  In error_matrix() const override { return error_matrix_; }
  void state_at(In error, Out state) const override;
  In cost_weights() const override { return weights_; }
  double running_cost(In state, In action) const override {
    return plain_.running_cost(state.first(n_), action);
  }
  double state_cost(In state) const override { return plain_.state_cost(state.first(n_)); }
  double expand_state_cost(In state, Out gradient, Out hessian) const override;
  std::unique_ptr<Noise> make_noise(std::uint64_t seed) const override {
    return plain_.make_noise(seed);
  }
  In start() const override { return start_; }
  double duration() const override { return plain_.duration(); }
  std::span<const Limit> limits() const override { return limits_; }
  In action_target() const override { return plain_.action_target(); }

  std::span<const Actuator> actuators() const override { return {}; }  ///< They are states here.
  std::span<const ActionRate> action_rates() const override { return {}; }  ///< Likewise.
  const Formulation* formulation() const override { return formulation_of(plain_); }
  std::span<const FreeState> free_states() const override { return free_states_of(plain_); }
  double most_zone_cost(std::span<const Interval> box) const override {
    return dynamic_cast<const TaskDetails&>(plain_).most_zone_cost(box.first(n_));
  }

 private:
  const Task& plain_;
  std::size_t n_;
  ActuatedModel model_;
  Vector target_;
  Vector start_;
  Numbers error_matrix_;
  Numbers weights_;
  std::vector<Limit> limits_;
};

}  // namespace calf
