// Judges a run from its samples, with equations and an integrator that are not the lab's.
#pragma once

#include "tests/core/control/random_system.hpp"
#include "tests/support/lab.hpp"

namespace calf::test {

struct Judgement {
  std::string fault;      ///< The first with the limits or the deadline. Empty if there is none.
  bool is_close = false;  ///< The motion comes within the integration error of a limit.
  double least_cost = 0;  ///< The cost, less its integration error.
};

/// Integrates from each sample's state, in eight times the plant's steps. Its distance from the
/// next sample's state is the integration error, by which alone a limit may be passed. `task` gives
/// the plant's steps, the actions' limits and the action that costs nothing.
Judgement judge(const RandomSystem& system, const Task& task, std::span<const Sample> samples);

}  // namespace calf::test
