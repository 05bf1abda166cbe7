#pragma once

#include "core/control/problem/motion.hpp"

namespace calf {

/// What the scenario's noise alone does to each state's rate, estimated by simulating it.
struct NoiseFloor {
  NoiseFloor(const Task& task, In tolerances);

  Vector variance;  ///< Of one sample.
  /// The variance of a sum of N samples, divided by N. Correlation in time makes it the larger.
  Vector long_run_variance;
};

}  // namespace calf
