#pragma once

#include "core/control/analysis/planning_task.hpp"

namespace calf {

/// `as_needed` is the midpoint rule, unless the system is unstable or oscillatory. That rule adds
/// energy to a swing, and a plan that counts on it falls short.
enum class Integration { euler, midpoint, runge_kutta, as_needed };

/// How a model moves over a stage of a plan, in as few steps as its dynamics allow.
class StageMotion {
 public:
  StageMotion(const PlanningTask& task, Integration integration)
      : task_(task),
        model_(task.plain().model()),
        actuators_(actuators_of(task.model())),
        stepper_(model_, Stepping::rough),
        integration_(integration),
        discrete_(as_discrete(model_) != nullptr) {}

  Integration integration() const { return integration_; }

  void advance(In state, In action, int samples, Out next) const;

  /// ∂next/∂state and ∂next/∂action.
  void linearize(In state, In action, int samples, Out by_state, Out by_action) const;

  /// How far back from its end, in seconds, the stage's tangents meet if it is a parabola. A
  /// parabola keeps any limits that its ends and this corner keep.
  double corner_reach(int samples) const {
    return discrete_ && samples == 1 ? 0 : samples * task_.sampling_time() / 2;
  }

 private:
  int steps_in(double seconds) const;
  template <class Step>
  void for_actuated_steps(int samples, const Step& step) const;
  void integrate(Out state, In action, int steps, double seconds) const;
  template <class Size>
  void linearize(Size n, Out here, In action, int steps, double seconds, Out by_state,
                 Out by_action) const;
  void linearize_actuated(In state, In action, int samples, Out by_state, Out by_action) const;

  const PlanningTask& task_;
  const Model& model_;  ///< Without the added states.
  const Actuators* actuators_;
  Stepper stepper_;
  Integration integration_;
  bool discrete_;
};

}  // namespace calf
