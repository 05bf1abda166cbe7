#pragma once

#include "core/systems/reading/sections.hpp"

namespace calf::systems {

/// Fills in what is asked of a system: its start, target, limits, costs and times.
void read_task(const Sections& file);

}  // namespace calf::systems
