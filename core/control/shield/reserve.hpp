#pragma once

#include "core/control/analysis/planning_task.hpp"

namespace calf {

/// What to hold in reserve for the error of the model's predictions. It follows the measured error,
/// so it is nothing on a plant that obeys the model.
class Reserve {
 public:
  explicit Reserve(const PlanningTask& task);

  void follow_model();

  /// Forgets what was measured, and expects the scenario's noise.
  void reset();

  void observe(In predicted, In observed);

  /// How far each state may stray before feedback brings it back.
  In margins() const { return margins_; }

  /// The gap that the surprise of a few samples could close.
  double gap() const;

  /// For a way of this cost, with so many seconds of the episode left.
  double cost(double way_cost, double seconds_left) const;

  /// How much sooner than the deadline a way should arrive.
  std::int64_t samples() const;

 private:
  Numbers responses_over(double time_constants) const;
  double straying(In responses) const;
  void update();

  const PlanningTask& task_;
  Vector rest_;
  Vector expected_squares_;
  Vector mean_squares_;  ///< Of each state's surprise in a sample, the older ones fading.
  Numbers responses_;    ///< Row i sums what a surprise in each state does to state i over time.
  Numbers overruns_;     ///< Likewise, over the time that braking takes.
  Vector margins_;
  double straying_rate_ = 0;  ///< The running cost of the usual straying.
};

}  // namespace calf
