// The key `target`: between nodes and a state, expressions of the time, or a path of points.
#pragma once

#include "core/scenario/scenario.hpp"
#include "core/yaml/value_reader.hpp"

namespace calf {

inline constexpr std::string_view kTargetKey = "target";

/// Whether the value is anything other than plain numbers, which are read like any list.
bool has_target_form(const Node& node);

/// Reads such a value. Names and lengths are left until they meet a model. Leaves the scenario as
/// it is, and gives false, if the value is bad.
bool read_target_form(Scenario& scenario, const Node& node, const ValueReader& reader);

Node target_node(const Scenario& scenario);

}  // namespace calf
