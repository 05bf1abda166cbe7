#pragma once

#include "core/control/keeper.hpp"

namespace calf {

/// The times that a task sets for itself, so that nothing has to know the unit of time.
class Pace {
 public:
  static constexpr double kBeatsInHorizon = 12;

  Pace(const Task& task, const Scales& scales, const Keeper& keeper);

  /// Measures again, once the model has changed.
  void measure();

  /// The samples in which an error of one unit is mended.
  int horizon() const { return horizon_; }

  /// The samples that a journey from `state` is likely to need, and at least `horizon`.
  int horizon_from(In state) const;

  /// A twelfth of the horizon, in seconds. It is about 1 s for the paper's robot.
  double beat() const { return horizon_ * task_.sampling_time() / kBeatsInHorizon; }

  /// A way among obstacles turns more often, so it needs more.
  int most_stages() const { return is_obstructed_ ? 480 : 160; }

  /// The most samples for which a plan of this length holds an action.
  int longest_stage(int horizon) const;

  /// The longest plan that `most_stages` such stages cover.
  int longest_horizon() const;

  /// The longest step, in seconds, in which a plan may be integrated.
  double longest_step() const { return longest_step_; }

  /// Whether errors grow or swing when the action is held.
  bool is_lively() const { return liveliest_ * beat() > 0.1; }

 private:
  std::int64_t samples_to_settle(Policy policy, In state, std::int64_t most) const;
  std::int64_t samples_to_mend(std::size_t axis) const;
  int find_horizon() const;

  const Task& task_;
  const Scales& scales_;
  const Keeper& keeper_;
  bool is_obstructed_;
  double liveliest_ = 0;
  double longest_step_ = 0;
  int horizon_ = 0;
};

}  // namespace calf
