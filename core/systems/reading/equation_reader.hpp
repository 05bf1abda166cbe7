// `unknowns`, and the `equations` that they are solved from.
#pragma once

#include "core/systems/reading/sections.hpp"

namespace calf::systems {

/// Lets the unknowns be named, for now as further inputs of the graph. Gives their terms.
Terms declare_unknowns(const Sections& file);

/// Solves the equations, and puts the solution in the place of the unknowns in every name.
void solve_unknowns(const Sections& file, const Terms& unknowns);

}  // namespace calf::systems
