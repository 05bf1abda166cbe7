// The checks that need a model, an agent or a noise to be made.
#pragma once

#include "core/scenario/sweep/sweep.hpp"

namespace calf {

/// One run, with its model's defaults, checked against that model and the limits on work.
Scenario complete_run(const Sweep& sweep, const Coordinates& coordinates, Problems& problems);

/// The defaults that all of a sweep's models share. Those that differ are empty.
struct SharedDefaults {
  ModelInfo model{};
  std::optional<double> sampling_time{};
  std::optional<double> duration{};
  bool target_moves = false;  ///< That of any of them, so no numbers can stand for it.
};

/// Fits the values of each axis to each model.
SharedDefaults try_models(const Sweep& sweep, Problems& problems);

/// Makes the agent and the noise of each combination that could matter to them.
void try_agents(const Sweep& sweep, Problems& problems, bool plant_is_outside);

}  // namespace calf
