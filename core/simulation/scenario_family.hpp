#pragma once

#include "core/control/learning/model_family.hpp"
#include "core/plugins/registry.hpp"
#include "core/scenario/scenario.hpp"

namespace calf {

/// Around the environment as the scenario gives it, whose model is `given`. It knows nothing of
/// `plant`. A system file's models all take the integration step of `given`. All three arguments
/// must outlive it.
ModelFamily family_of(const Scenario& scenario, const PluginRegistry& plugins, const Model& given);

}  // namespace calf
