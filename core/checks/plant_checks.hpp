#pragma once

#include "core/checks/limit_checks.hpp"
#include "core/plugins/registry.hpp"

namespace calf {

/// Gives the values of `plant` their declared types, and checks them and `model` against the
/// environment, whose model is `given`.
void fit_plant(Scenario& scenario, const Model& given, const PluginRegistry& plugins,
               const WrittenKeys& written);

}  // namespace calf
