#pragma once

#include "core/systems/reading/sections.hpp"

namespace calf::systems {

/// Fills in a system's motion from its `rates`, its `next` or its `linear`.
void read_motion(const Sections& file);

}  // namespace calf::systems
