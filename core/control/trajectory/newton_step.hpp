#pragma once

#include "core/control/trajectory/local_model.hpp"

namespace calf {

/// Solves a LocalModel with springs in place of its constraints, by a Riccati sweep. All is in the
/// model's scaled variables.
class NewtonStep {
 public:
  /// A limit that every action is brought within, on a sum of scaled states and actions.
  struct HardRow {
    Numbers slope;  ///< By z.
    Limit bounds;
  };

  struct Weights {
    double damping = 0;  ///< On the change of each action.
    double jump = 0;     ///< ½·jump·d² is the cost of a jump d. With 0 there are none.
    In end_slope{};      ///< Of the cost after the window, or empty. These two are not scaled.
    In end_curvature{};
  };

  explicit NewtonStep(const LocalModel& model);

  std::span<const HardRow> hard_rows() const { return hard_rows_; }
  /// Once the sizes are known.
  void list_hard_rows();
  /// A sample has a spring and a change for each constraint row, and then for each hard row.
  std::size_t springs_in_sample() const { return rows_ + hard_rows_.size(); }

  /// `springs` may be empty. Leaves the gains and the values in the trajectory, and the change of
  /// each row in `changes`. Returns the fall in cost, without the springs' part.
  double solve(const Weights& weights, std::span<const Spring> springs, Trajectory& trajectory,
               Out changes);

  /// For sample k of the episode: the action's change where the state has none.
  In step(std::size_t k) const { return steps_[k - model_.window.first]; }
  /// With jumps, the next state changes by pass·y + push, y being the change of the motion's end.
  In pass(std::size_t k) const { return passes_[k - model_.window.first]; }
  In push(std::size_t k) const { return pushes_[k - model_.window.first]; }

 private:
  template <std::size_t kWidth>
  class Sweep;

  const LocalModel& model_;
  std::size_t rows_;
  std::vector<HardRow> hard_rows_;
  std::size_t capacity_ = 0;
  Series steps_;
  Series gains_;
  Series passes_;
  Series pushes_;
};

}  // namespace calf
