#pragma once

#include "core/control/problem/constraints.hpp"
#include "core/control/problem/terminal_controller.hpp"

namespace calf {

/// All that a promise is about: the step x⁺ = F(x, u, k), the constraints, the goal and the cost.
/// Its states are those of `task`, with the added ones if that is an ActuatedTask.
class ControlProblem {
 public:
  ControlProblem(const Task& task, const Scales& scales)
      : task_(task),
        motion_(task),
        rough_motion_(task, Stepping::rough),
        timeline_(task.sampling_time(), task.duration()),
        actions_(task.model()),
        constraints_(task, scales) {}

  const Task& task() const { return task_; }
  const Timeline& timeline() const { return timeline_; }
  const ActionSet& actions() const { return actions_; }
  const Constraints& constraints() const { return constraints_; }
  Constraints& constraints() { return constraints_; }

  /// Moves through sample number `step` with the plant's own arithmetic, and returns its cost.
  /// Past the episode's end, where nothing is promised, it is rough and costs nothing.
  double advance(Out state, In action, std::int64_t step, Constraints::Check& check) const {
    const bool is_past_end = step >= timeline_.steps;
    const double cost = (is_past_end ? rough_motion_ : motion_)
                            .advance(state, action, timeline_.length_of(step),
                                     check.begin_sample(state), [&](In at) { check.visit(at); });
    return is_past_end ? 0 : cost;
  }

  double advance(Out state, In action, std::int64_t step) const {
    return motion_.advance(state, action, timeline_.length_of(step), {}, [](In /*at*/) {});
  }

  double most_zone_cost(std::span<const Interval> box) const {
    return dynamic_cast<const TaskDetails&>(task_).most_zone_cost(box);
  }

 private:
  const Task& task_;
  Motion motion_;
  Motion rough_motion_;
  Timeline timeline_;
  ActionSet actions_;
  Constraints constraints_;
};

}  // namespace calf
