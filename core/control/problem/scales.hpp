#pragma once

#include <bitset>

#include "core/control/problem/motion.hpp"

namespace calf {

/// The sizes that a task sets for itself, so that nothing has to know its units.
struct Scales {
  static constexpr double kTolerancesInUnit = 20;

  explicit Scales(const Task& task);

  /// An error as a number of tolerances, which is zero for an ignored state.
  double in_tolerances(std::size_t i, double error) const {
    return is_ignored[i] ? 0 : error / tolerance[i];
  }

  std::bitset<kMaxDimension> is_free;     ///< See FreeState.
  std::bitset<kMaxDimension> is_ignored;  ///< Likewise. These have no weight below.
  Vector origin;  ///< The error that is aimed at: zero, but for where free states rest.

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
