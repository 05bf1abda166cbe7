// The key `actuators`: between nodes and each action's delay and lag.
#pragma once

#include "core/scenario/scenario.hpp"
#include "core/yaml/value_reader.hpp"

namespace calf {

inline constexpr std::string_view kActuatorsKey = "actuators";

/// The parts of `actuators`, `actuators.force` or `actuators.force.delay`. Those that the key
/// leaves out are empty.
struct ActuatorKey {
  std::string_view action{};
  std::string_view time{};  ///< `delay` or `lag`, unless it is misspelt.
};

/// Nothing for any other key.
std::optional<ActuatorKey> actuator_key(std::string_view key);

/// Whether it is like `actuators.force`, which is a map within a map.
inline bool is_actuator_map(std::string_view key) {
  const std::optional<ActuatorKey> parts = actuator_key(key);
  return parts && !parts->action.empty() && parts->time.empty();
}

/// Reads any of those three keys. Names stay in lower case until they meet a model. Leaves the
/// actuators as they are, and gives false, if the value is bad.
bool read_actuators(std::optional<NamedActuators>& actuators, const ActuatorKey& key,
                    const Node& node, const ValueReader& reader);

/// The value of such a key. A map leaves out a time of 0.
Node actuators_node(const std::optional<NamedActuators>& actuators, const ActuatorKey& key = {});

/// One for each action: as `named` has them or, where a scenario gives none, as the system file
/// does.
std::vector<Actuator> actuators_by_action(const std::optional<NamedActuators>& named,
                                          const Model& model);

}  // namespace calf
