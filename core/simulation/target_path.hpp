#pragma once

#include <functional>

#include "core/scenario/scenario.hpp"

namespace calf {

/// The states' target at a time since the episode began. It is safe from any thread.
using TargetPath = std::function<void(double time, Out target)>;

/// Empty if the target is fixed. `model` must outlive it.
TargetPath target_path_of(const Scenario& scenario, const Model& model);

/// Gives a scenario that has no target the environment's, and works out the numbers at time 0.
/// Throws Refusal if expressions or a path do not fit the model.
void complete_target(Scenario& scenario, const Model& model);

}  // namespace calf
