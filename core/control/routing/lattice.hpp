#pragma once

#include "core/control/routing/floor_map.hpp"

namespace calf {

/// An action, and the samples for which it is held.
struct Leg {
  Vector action;
  int samples = 0;
};

/// Hybrid A*: strings extreme actions together, from `state` to beside the target, and keeps one
/// state in each cell of a lattice. It grows hastier and then finer while it finds nothing. `soft
/// constraint` has the margins to keep.
std::optional<std::vector<Leg>> search_lattice(const PlanningTask& task, const FloorMap& map,
                                               const Surroundings& surroundings, In state);

}  // namespace calf
