#pragma once

#include "core/control/problem/constraints.hpp"
#include "core/control/problem/terminal_controller.hpp"
#include "core/control/problem/within_sample.hpp"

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

  const Formulation* formulation() const { return formulation_; }  ///< Null unless it is planned.
  const Actuators* actuators() const { return actuators_; }        ///< Null without added states.
  std::size_t plain_states() const { return plain_states_; }

  /// `error` is the task's, which does not know the time.
  bool is_home(In state, In error, std::int64_t step) const {
    if (!formulation_) return task_.model().arrived(error);
    return formulation_->is_home(state.first(plain_states_), timeline_.time_of(step));
  }

  /// Brings an action within its limits and its rate. Doing this twice changes no bit.
  void confine(In state, Out action) const {
    actions_.confine(action);
    if (actuators_) actuators_->limit_rates(state.subspan(plain_states_), action);
  }

  /// Moves through sample number `step` with the plant's own arithmetic, and returns its cost.
  /// Past the episode's end, where nothing is promised, it is rough and costs nothing.
  double advance(Out state, In action, std::int64_t step, Constraints::Check& check) const {
    if (formulation_) return advance_checked(state, action, step, check);
    const bool is_past_end = step >= timeline_.steps;
    const double cost = (is_past_end ? rough_motion_ : motion_)
                            .advance(state, action, timeline_.length_of(step),
                                     check.begin_sample(state), [&](In at) { check.visit(at); });
    return is_past_end ? 0 : cost;
  }

  double advance(Out state, In action, std::int64_t step) const {
    if (formulation_) return advance_planned(motion_, state, action, step, {}, [](int, In) {});
    return motion_.advance(state, action, timeline_.length_of(step), {}, [](In /*at*/) {});
  }

  /// The same for a planned task, by any Motion. The last sample's cost has the final cost in it.
  /// Calls visit(substep, slacks) at the start and after each step.
  template <class Visit>
  double advance_planned(const Motion& motion, Out state, In action, std::int64_t step,
                         std::span<Interval> extent, const Visit& visit) const {
    const In plain = state.first(plain_states_);
    const double seconds = timeline_.length_of(step);
    const int substeps = motion.substeps();
    double cost =
        actuators_ ? seconds * actuators_->rate_cost(state.subspan(plain_states_), action) : 0;
    std::array<double, Formulation::kMostRows> slacks;
    const auto look = [&](int substep) {
      const double rate =
          evaluate_within(*formulation_, timeline_, step, substep, substeps, plain, action, slacks);
      if (const int weight = cost_weight(substep, substeps))
        cost += weight * rate * (seconds / substeps) / 3;
      visit(substep, In(slacks));
    };
    look(0);
    motion.integrate(state, action, timeline_.time_of(step), seconds, extent, look);
    return step + 1 == timeline_.steps ? cost + formulation_->final_cost(plain, timeline_.duration)
                                       : cost;
  }

  double most_zone_cost(std::span<const Interval> box) const {
    return dynamic_cast<const TaskDetails&>(task_).most_zone_cost(box);
  }

 private:
  double advance_checked(Out state, In action, std::int64_t step, Constraints::Check& check) const;

  const Task& task_;
  const Formulation* formulation_ = formulation_of(task_);
  const Actuators* actuators_ = actuators_of(task_.model());
  std::size_t plain_states_ = plain_model(task_.model()).state_size();
  Motion motion_;
  Motion rough_motion_;
  Timeline timeline_;
  ActionSet actions_;
  Constraints constraints_;
};

}  // namespace calf
