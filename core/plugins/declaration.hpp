#pragma once

#include <string>
#include <vector>

#include <calf/environment.hpp>

namespace calf {

/// What is wrong with a plugin's name and parameters. The rest of the lab relies on there being
/// nothing: that each default is valid, and each name can be written in a scenario.
std::vector<std::string> declaration_faults(const PluginInfo& plugin);

/// Empty if a model's sizes, limits, defaults and names fit together.
std::string model_fault(const ModelInfo& model);

/// Throws Refusal unless they do.
void require_consistent(const ModelInfo& model);

}  // namespace calf
