// The checks of what changes with the time or is an expression: targets, and a system file's
// limits.
#pragma once

#include "core/checks/limit_checks.hpp"

namespace calf {

/// Refuses a start outside a limit that moves or that is on an expression of the state. Says
/// whether there is any such limit. The scenario must otherwise fit the model.
bool check_start_outputs(const Scenario& scenario, const Model& model, const WrittenKeys& written);

/// Refuses a target or a limit that has no value at some sample, and limits that cross at one.
void check_every_sample(const Scenario& scenario, const Model& model, const WrittenKeys& written);

}  // namespace calf
