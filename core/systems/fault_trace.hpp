#pragma once

#include "core/systems/system.hpp"

namespace calf::systems {

/// Like `x = 1, v = 0`. The state is the first of `inputs`.
std::string state_words(const System& system, In inputs, std::optional<double> time);

/// If one of `results` is not finite at these inputs of the system's graph, throws
/// std::runtime_error with the part of the expression where that began. If it began in solving for
/// the unknowns, `check_matrix` has the first word.
void require_finite_terms(const System& system, const Terms& results, In inputs,
                          const expressions::Tables& tables,
                          const std::function<void()>& check_matrix);

}  // namespace calf::systems
