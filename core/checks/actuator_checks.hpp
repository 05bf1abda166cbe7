// Whether a run's actuators fit its model.
#pragma once

#include "core/checks/limit_checks.hpp"

namespace calf {

/// Gives the actuators the model's own spelling of each action, since a file's keys have no case.
void fit_actuators(Scenario& scenario, const ModelInfo& model, const WrittenKeys& written);

}  // namespace calf
