// The checks that need a model, an agent or a noise to be made.
#pragma once

#include "core/scenario/plan.hpp"

namespace calf {

/// One run, with its model's defaults, checked against that model and the limits on work.
Scenario complete_run(const Plan& plan, const Coordinates& coordinates, Problems& problems);

/// Tries the combinations that matter. Gives the start, target and weights that they all have, and
/// leaves empty those that differ.
Scenario try_plan(const Plan& plan, Problems& problems);

}  // namespace calf
