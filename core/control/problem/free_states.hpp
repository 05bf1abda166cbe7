// States with neither a weight nor a tolerance, which are no part of the goal.
#pragma once

#include <functional>

#include "core/control/problem/task_details.hpp"

namespace calf {

/// Gives whatever else the task reads from a state: a policy's action, a cost, an output.
using Readout = std::function<Numbers(In state, In action)>;

/// Finds the free states of a task that does not know them yet, by trying its model and `plant`.
/// Nothing here depends on their targets, and their sizes follow their units.
std::vector<FreeState> find_free_states(const Task& task, const Model& plant,
                                        const Readout& readout);

}  // namespace calf
