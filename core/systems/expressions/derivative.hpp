#pragma once

#include "core/systems/expressions/graph.hpp"

namespace calf::expressions {

/// ∂results/∂inputs, exactly, with a row for each result. A step has the slope 0, and a kink that
/// of one of its sides.
Terms jacobian(Graph& graph, const Terms& results, const Terms& inputs);

}  // namespace calf::expressions
