// The numbers that a system file gives, for one choice of its parameters.
#pragma once

#include <calf/limits.hpp>

#include "core/systems/system.hpp"
#include "core/systems/typed_task.hpp"

namespace calf::systems {

struct SystemNumbers {
  ModelInfo info;  ///< Still without its integration step.
  expressions::Tables tables;
  Outline body;
  double clearance = 0;
  Numbers tolerance;
  std::vector<Output> outputs;
  std::vector<ActionRate> action_rates;
  std::vector<Limit> limits;        ///< For each state, or empty.
  std::vector<Actuator> actuators;  ///< For each action, or empty.
  double sampling_time = 0;         ///< 0 if the file has none.
  double duration = 0;              ///< Likewise.
};

/// Throws InputError, with the file's lines, if they do not fit together.
SystemNumbers numbers_of(const System& system, In parameters);

}  // namespace calf::systems
