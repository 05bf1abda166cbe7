#pragma once

#include "core/control/problem/motion.hpp"

namespace calf {

/// The sizes that a task sets for itself, so that nothing has to know its units.
struct Scales {
  explicit Scales(const Task& task);

  Vector tolerance;        ///< Of each error, with the others at zero.
  Vector state_tolerance;  ///< Likewise of each state.

  /// The size of each error that counts as 1: twenty tolerances, and at most a radian.
  Vector unit;

  /// The task's weights, but none so small that a plan would put off mending its error for ever.
  Vector weights;

  /// The mean running cost of an error of one unit, or of one tolerance, under those weights.
  double unit_cost = 0;
  double tolerance_cost = 0;
};

}  // namespace calf
