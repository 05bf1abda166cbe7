// Random trials of the promise on planned tasks: moving targets, limits on expressions, other costs
// and rates. Each task is written twice, as a system file and as plain C++ that judges the run.
#pragma once

#include "tests/core/control/shield_trials.hpp"

namespace calf::test {

/// Without the shield, `fault` says how the run broke what a shielded one is promised.
TrialVerdict run_planned_trial(std::uint64_t seed, Shielding shield = Shielding::on);

/// The trial's system file and scenario, as two YAML documents.
std::string describe_planned_trial(std::uint64_t seed);

}  // namespace calf::test
