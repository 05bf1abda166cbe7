// Equations that are linear in some unknowns, solved within the graph, so that the solution has
// exact slopes and enclosures as any other term does.
#pragma once

#include "core/systems/expressions/graph.hpp"

namespace calf::expressions {

/// The first term on the way to `result` that is not linear in the `unknowns`, if there is one.
std::optional<Term> nonlinear_part(const Graph& graph, Term result, const Terms& unknowns);

/// The z for which A·z = b, by Gaussian elimination. `matrix` has the rows of A in turn. The pivots
/// are chosen as it runs. Where A is singular, z is not finite.
Terms solution_of(Graph& graph, const Terms& matrix, const Terms& right_sides);

}  // namespace calf::expressions
