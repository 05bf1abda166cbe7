#pragma once

#include <string>
#include <vector>

#include <calf/plugin.hpp>

namespace calf {

/// What is wrong with a plugin's name and parameters. The rest of the lab relies on there being
/// nothing: that each default is valid, and each name can be written in a scenario.
std::vector<std::string> declaration_faults(const PluginInfo& plugin);

}  // namespace calf
