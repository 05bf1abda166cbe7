#pragma once

#include "core/control/problem/motion.hpp"

namespace calf {

/// What the scenario's noise alone does to each state's rate, measured on artificial noise.
struct NoiseFloor {
  NoiseFloor(const Task& task, In tolerances);

  Vector variance;   ///< Over one sample.
  Vector by_chance;  ///< Of the sum over many, for each. It is larger where the noise lingers.
};

}  // namespace calf
