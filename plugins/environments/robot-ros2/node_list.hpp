#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>

namespace calf::environments {

using Guid = std::array<std::uint8_t, 16>;

/// The full name of the node that owns each subscription.
using NodeList = std::map<Guid, std::string>;

/// Reads what a process says of its nodes on `ros_discovery_info`: a ParticipantEntitiesInfo in
/// CDR, without the four bytes of its header. Nothing if that has no form that we know.
std::optional<NodeList> read_node_list(std::span<const std::uint8_t> message);

}  // namespace calf::environments
