#pragma once

#include "core/systems/reading/sections.hpp"

namespace calf::systems {

/// Fills in the obstacles' parameters, the body and the clearance of a system with the roles x and
/// y.
void read_obstacles(const Sections& file);

}  // namespace calf::systems
