#pragma once

#include <functional>

#include "core/scenario/scenario.hpp"

namespace calf {

/// The states' target at a time since the episode began. It is safe from any thread.
using TargetPath = std::function<void(double time, Out target)>;

/// Empty if the target is fixed. `model` must outlive it.
TargetPath target_path_of(const Scenario& scenario, const Model& model);

}  // namespace calf
