#pragma once

#include "core/control/vector.hpp"
#include "core/simulation/scenario_task.hpp"

namespace calf {

/// A scenario's goal, limits and cost at any time: the task's weighted squares and zones about the
/// target as it then is, and whatever a system file adds.
class ScenarioFormulation final : public Formulation {
 public:
  ScenarioFormulation(const ScenarioTask& task, const Scenario& scenario);

  /// Than rest at a fixed target, within a box, for a sum of squares.
  bool asks_for_more() const;
  /// Comes once, before it is used as a Formulation. Throws Refusal.
  void settle_action_target();

  std::span<const Output> outputs() const { return outputs_; }
  void read_outputs(In state, In action, double time, std::span<TypedTask::Reading> readings) const;

  void target_at(double time, Out target) const override;
  bool is_home(In state, double time) const override;
  std::span<const std::string> goals() const override { return goal_names_; }
  void misses(In state, double time, Out misses) const override;
  std::span<const Bound> bounds() const override { return bounds_; }
  double evaluate(In state, In action, double time, Out slacks) const override;
  double final_cost(In state, double time) const override;
  bool may_be_negative() const override { return has_cost_ || has_final_cost_; }
  void action_target_at(In state, double time, Out target) const override;
  bool has_policy() const override { return has_policy_; }
  void policy(In state, double time, Out action) const override;

 private:
  using Readings = std::array<TypedTask::Reading, TypedTask::kMostOutputs>;

  /// What depends on the time alone.
  struct Moment {
    double time = std::numeric_limits<double>::quiet_NaN();
    Vector target;
    Numbers frame;  ///< E, or empty for the identity.
  };

  void list_goals();
  const Moment& moment_at(double time) const;
  void read(const Instant& at, std::span<TypedTask::Reading> readings) const;
  Vector offset_of(In state, const Moment& moment) const;
  static Vector error_of(const Vector& offset, const Moment& moment);

  const ScenarioTask& task_;
  const TypedTask* typed_ = task_.typed_;
  std::size_t n_ = task_.size_;
  Vector first_target_{task_.target_};
  Vector turns_{n_};  ///< What brings a moving heading to the turn that is nearest the start.
  std::vector<Output> outputs_;
  std::vector<std::optional<Limit>> own_limits_;  ///< The scenario's, in place of the file's.
  std::vector<Bound> bounds_;
  std::vector<std::string> goal_names_;
  std::vector<std::pair<std::size_t, double>> goal_errors_;  ///< Each with its tolerance.
  Vector action_target_;
  bool has_action_target_;
  bool has_cost_ = typed_ && typed_->has_cost();
  bool has_final_cost_ = typed_ && typed_->has_final_cost();
  bool has_policy_ = !dynamic_cast<const ModelWithDerivedPolicy*>(&task_.model());

  /// A planner asks about the few instants of one sample again and again.
  mutable std::array<Moment, 5> moments_;
  mutable std::size_t oldest_ = 0;
};

}  // namespace calf
