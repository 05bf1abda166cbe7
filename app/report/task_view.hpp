// What a task asks for at any time, as the window and the report draw it.
#pragma once

#include <array>

#include <calf/drawing.hpp>

#include "core/simulation/scenario_task.hpp"

namespace calf::report {

/// It has a task of its own, whose present instant it moves, so only one thread may use it. What
/// the task leaves free is absent, which is to say not a number.
class TaskView {
 public:
  using Reading = TypedTask::Reading;

  TaskView(const Scenario& scenario, const PluginRegistry& plugins);

  const ScenarioTask& task() const { return task_; }
  const Drawing* drawing() const { return drawing_; }

  /// The model's drawing and the task's error are then those of this time.
  void set_time(double time) { task_.set_time(time); }

  /// Whether the state has a weight or a tolerance. Otherwise its target means nothing.
  bool aims_at(std::size_t state) const { return aimed_[state]; }
  bool has_arrival() const;
  bool may_cost_less_than_zero() const;

  Numbers whole_target(double time) const;  ///< With whatever number a free state has.
  Numbers target(double time) const;

  /// The same state, but for other values of the free states.
  Numbers varied(In state) const;

  /// Where the drawing's trail is to be, for this whole target. It sets the time.
  Point place(In target, double time);
  bool place_moves() const;

  /// Times from the episode's start to its end, close enough to draw a curve through them.
  Numbers times() const;

  /// One for each of the task's outputs. Its target is absent unless it is tracked.
  std::vector<Reading> readings(In state, In action, double time) const;

  /// On each state, be they fixed or moving.
  std::vector<Limit> limits(In state, double time) const;

  /// Whether the output's target or a bound of it is not the same throughout.
  bool target_moves(std::size_t output) const { return motions_[output].target; }
  bool limits_move(std::size_t output) const {
    return motions_[output].limits || limits_follow_run(output);
  }

  /// Whether its bounds depend on the state or the action, so that they are not known beforehand.
  bool limits_follow_run(std::size_t output) const { return motions_[output].follows_run; }

  /// Whether the target, the equations or an output depends on the time.
  bool varies_with_time() const;

  /// Whether the task ends as it begins, so that another episode can go on from this state.
  bool repeats(In state) const;

 private:
  struct Motion {
    bool value = false;
    bool target = false;
    bool limits = false;
    bool follows_run = false;
  };

  void find_motions();
  void find_tracked_axes();

  ScenarioTask task_;
  const Drawing* drawing_ = dynamic_cast<const Drawing*>(&task_.model());
  Numbers no_action_ = Numbers(task_.model().action_size());
  std::vector<bool> aimed_;
  std::vector<Motion> motions_;
  std::array<std::optional<std::size_t>, 2> tracked_axes_;  ///< Outputs that are the trail's x, y.
};

/// Whether it has a target to be drawn. That of a state is the state's own.
bool is_tracked(const Output& output);

}  // namespace calf::report
