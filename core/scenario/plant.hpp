// Between nodes and a scenario's `plant`.
#pragma once

#include "core/yaml/value_reader.hpp"

namespace calf {

inline constexpr std::string_view kPlantKey = "plant";

/// The parameter in a key such as `plant.mass`, or else empty.
std::string_view plant_parameter(std::string_view key);

/// Takes each value by its shape alone, since its type depends on the environment. `key` is
/// `plant`, or one such as `plant.mass`.
bool read_plant(Settings::Map& plant, std::string_view key, const Node& node,
                const ValueReader& reader);

Node plant_node(const Settings::Map& plant, std::string_view key = kPlantKey);

}  // namespace calf
