#pragma once

#include "core/systems/reading/scope.hpp"

namespace calf::systems {

inline constexpr std::size_t kMostPoints = 1000;  ///< In a whole drawing.

/// Fills in a system's trail and shapes from its `drawing`.
void read_picture(const Node& drawing, Scope& scope, System& system);

/// Likewise from its `body`, for a system that has the roles x and y.
void picture_body(System& system);

}  // namespace calf::systems
