#pragma once

#include "core/control/analysis/planning_task.hpp"
#include "core/control/analysis/route_finder.hpp"

namespace calf {

/// Null if the task has no obstacles. It draws no random numbers. A system that LQR can steer is
/// led along the FloorMap, and any other is searched for on a lattice. Both leave the added states
/// out.
std::unique_ptr<RouteFinder> make_router(const PlanningTask& task);

}  // namespace calf
