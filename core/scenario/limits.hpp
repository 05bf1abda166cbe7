// The key `limits`: between nodes and bounds on states.
#pragma once

#include "core/scenario/scenario.hpp"
#include "core/yaml/value_reader.hpp"

namespace calf {

inline constexpr std::string_view kLimitsKey = "limits";

/// ±∞, if the text is one of its spellings.
std::optional<double> open_end(std::string_view typed);

/// The state in a key such as `limits.x`. Empty for any other key.
std::string_view limited_state(std::string_view key);

/// Reads `limits` or `limits.<state>`. Names stay in lower case until they meet a model. Leaves the
/// limits as they are, and gives false, if the value is bad.
bool read_limits(std::optional<NamedLimits>& limits, std::string_view key, const Node& node,
                 const ValueReader& reader);

/// The value of `limits` or of `limits.<state>`.
Node limits_node(const std::optional<NamedLimits>& limits, std::string_view key = kLimitsKey);

/// As `[0, .inf]`.
std::string limit_text(const Limit& limit);

/// Those that hold where a scenario gives none. One for each state.
std::vector<Limit> own_limits(const Model& model);

/// Of the states that have any.
NamedLimits named_limits(std::span<const Limit> limits, const ModelInfo& model);

}  // namespace calf
