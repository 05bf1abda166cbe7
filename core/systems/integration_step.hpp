#pragma once

#include "core/systems/equations.hpp"
#include "core/systems/numbers.hpp"

namespace calf::systems {

/// The longest step, up to half a sample, at which the Runge–Kutta method errs by a negligible
/// share of the tolerance, in the region that the start, the target and the limits mark out.
double integration_step(const Program& rates, const SystemNumbers& numbers);

}  // namespace calf::systems
