#pragma once

#include <calf/environment.hpp>

#include "plugins/agents/policy/squashing.hpp"

namespace calf::agents::policy {

/// The choice of `output: auto`: whether −1 and 1 stand for the actions' limits. There is an output
/// for each action. Throws std::runtime_error where the graph leaves that open.
bool has_unit_scale(const std::vector<Origin>& outputs, const std::vector<ActionVariable>& actions);

}  // namespace calf::agents::policy
