#pragma once

#include "core/scenario/scenario.hpp"

namespace calf {

/// Those that the scenario declares, or else the model's file. One for each action. Throws Refusal
/// if they need too many states.
std::vector<Actuator> declared_actuators(const Scenario& scenario, const Model& model);

/// Those to predict with: the declared ones, and the plant's own. On a `physical` plant the
/// declared ones describe its own, and otherwise they come before them.
std::vector<Actuator> modelled_actuators(const Scenario& scenario, const Model& model,
                                         bool physical);

}  // namespace calf
