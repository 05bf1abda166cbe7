// What to tell a user about a name that is not known.
#pragma once

#include "core/plugins/registry.hpp"

namespace calf {

/// The remedy for an unknown key at the top of a file or a sweep, which may belong inside a map.
std::string top_key_suggestion(std::string_view key, const std::vector<std::string>& known,
                               const PluginRegistry& plugins);

// Each of these gives the cause and the remedy.
std::string why_no_plugins(const PluginRegistry& registry);
std::string why_no_plugin(const PluginRegistry& registry, PluginKind kind, const std::string& name);
std::string why_no_parameter(const PluginRegistry& registry, const std::string& name,
                             const std::vector<const LoadedPlugin*>& plugins);

}  // namespace calf
