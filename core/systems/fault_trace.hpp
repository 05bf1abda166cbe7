#pragma once

#include "core/systems/system.hpp"

namespace calf::systems {

/// If one of `results` is not finite at these inputs of the system's graph, throws
/// std::runtime_error with the part of the expression where that began.
void require_finite_terms(const System& system, const Terms& results, In inputs,
                          const expressions::Tables& tables);

}  // namespace calf::systems
