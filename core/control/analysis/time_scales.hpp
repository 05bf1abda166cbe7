#pragma once

#include "core/control/problem/terminal_controller.hpp"

namespace calf {

/// The times that a task sets for itself, so that nothing has to know the unit of time.
class TimeScales {
 public:
  static constexpr double kTimeConstantsInHorizon = 12;

  /// Of a task without added states, whose actuators take `response_time` seconds to respond.
  TimeScales(const Task& task, const Scales& scales, const TerminalController& terminal_controller,
             double response_time);

  /// Measures again, once the model has changed.
  void measure();

  /// False if no policy settled on the model, so that the horizon is only a guess.
  bool is_measured() const { return is_measured_; }

  /// The samples in which an error of one unit is mended.
  int horizon() const { return horizon_; }

  /// The part of those that the actuators take to respond.
  int response() const { return response_; }

  /// The samples that a journey from there is likely to need, and at least `horizon`.
  int horizon_from(In whole_state) const;

  /// A twelfth of the horizon, in seconds. It is about 1 s for the paper's robot.
  double time_constant() const {
    return horizon_ * task_.sampling_time() / kTimeConstantsInHorizon;
  }

  /// A plan among obstacles turns more often, so it needs more.
  int most_stages() const { return is_obstructed_ ? 480 : 160; }

  /// The most samples for which a plan of this length holds an action.
  int longest_stage(int horizon) const;

  /// The longest plan that `most_stages` such stages cover.
  int longest_horizon() const;

  /// The longest step, in seconds, in which a plan may be integrated.
  double longest_step() const { return longest_step_; }

  /// Whether errors grow or swing when the action is held.
  bool is_unstable_or_oscillatory() const { return unstable_rate_ * time_constant() > 0.1; }

 private:
  std::int64_t samples_to_settle(Policy policy, In state, std::int64_t most) const;
  std::int64_t samples_to_mend(std::size_t axis) const;
  int find_horizon();

  const Task& task_;
  const Scales& scales_;
  const TerminalController& terminal_controller_;
  int response_;
  bool is_obstructed_;
  double unstable_rate_ = 0;
  double longest_step_ = 0;
  int horizon_ = 0;
  bool is_measured_ = false;
};

}  // namespace calf
