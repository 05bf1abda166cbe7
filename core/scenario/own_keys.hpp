// Between nodes and a scenario's own keys: all but the plugins, the version and the sweep.
#pragma once

#include "core/scenario/keys.hpp"
#include "core/yaml/value_reader.hpp"

namespace calf {

/// Dotted, in the order of a file.
const std::vector<std::string>& own_keys();

/// Those under `cost`, without that prefix.
std::vector<std::string> cost_keys();

inline bool is_own_key(std::string_view key) {
  return std::ranges::find(own_keys(), key) != own_keys().end();
}

/// Leaves the scenario as it is, and gives false, if the value is bad. A list's length and nesting
/// are left for validation to report, since the remedy depends on the model. `key` may also be one
/// such as `limits.x`.
bool read_own_key(Scenario& scenario, std::string_view key, const Node& node,
                  const ValueReader& reader);

Node own_key_node(const Scenario& scenario, std::string_view key);

}  // namespace calf
