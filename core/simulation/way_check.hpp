#pragma once

#include "core/simulation/scenario_task.hpp"

namespace calf {

/// For a fixed target that no policy can hold: throws Refusal, with the state that is at fault,
/// unless the planner finds a way there.
void require_way(const ScenarioTask& task);

}  // namespace calf
