// Between nodes and the choice of a plugin.
#pragma once

#include "core/scenario/sweep/sweep.hpp"

namespace calf {

/// Fills in the plugins of a sweep's base and axes, and checks the axes over their parameters.
void read_plugins(Sweep& sweep, const FormerTypes& former_types, Problems& problems);

/// Takes a parameter, or the label, and gives it in its standard form. Gives nothing if the value
/// is bad, which is reported, or if the plugin has no such parameter, which is not.
std::optional<Node> read_parameter(PluginChoice& choice, const LoadedPlugin& plugin,
                                   std::string_view name, const Node& value,
                                   const ValueReader& reader);

const Parameter* find_parameter(const LoadedPlugin& plugin, std::string_view name);

/// A map with the type, the label and every parameter. Those of `plugin` come in their declared
/// order, if it is given.
Node choice_node(const PluginChoice& choice, const LoadedPlugin* plugin);

}  // namespace calf
