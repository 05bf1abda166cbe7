#pragma once

#include <string>

#include "core/plugins/registry.hpp"

namespace calf::cli {

/// Each plugin with its parameters, for people.
std::string plugin_list_text(const PluginRegistry& plugins);

/// A list of {kind, name, description, parameters: [{name, type, default, …}]}.
std::string plugin_list_json(const PluginRegistry& plugins);

}  // namespace calf::cli
