#pragma once

#include "core/systems/system.hpp"

namespace calf::systems {

/// Draws the shapes that move, or those that do not. `numbers` has those of every shape in turn.
void draw_shapes(Canvas& canvas, const std::vector<Shape>& shapes, In numbers, bool moving);

}  // namespace calf::systems
