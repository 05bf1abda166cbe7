#pragma once

#include "core/control/analysis/planning_task.hpp"
#include "core/control/problem/prediction_error.hpp"
#include "core/control/promise.hpp"

namespace calf {

/// Constraint tightening: what to keep back for the error of the model's predictions. It follows
/// the measured error, so it is nothing on a plant that obeys the model.
class Tightening {
 public:
  explicit Tightening(const PlanningTask& task);

  void follow_model();

  /// Forgets what was measured, and expects the scenario's noise.
  void reset();

  void observe(In predicted, In observed);

  /// How far each state may stray before feedback brings it back.
  In margins() const { return margins_; }

  /// The gap that the prediction error of a few samples could close.
  double gap() const;

  /// The part of the cap to keep back, beside a plan of this cost.
  double cost(const Promise& promise, double plan_cost, double seconds_left) const;

  /// How much sooner than the deadline a plan should arrive.
  std::int64_t samples() const;

 private:
  Numbers responses_over(double time_constants) const;
  double deviation(In responses) const;
  void update();

  const PlanningTask& task_;
  Vector rest_;
  PredictionError error_;
  Numbers
      responses_;  ///< Row i sums what a prediction error in each state does to state i over time.
  Numbers overruns_;  ///< Likewise, over the time that braking takes.
  Vector margins_;
  double deviation_rate_ = 0;  ///< The running cost of the usual deviation.
};

}  // namespace calf
