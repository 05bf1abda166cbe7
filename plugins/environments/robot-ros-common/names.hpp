// The names of ROS's topics, namespaces and nodes.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace calf::environments {

/// Whether a topic or a namespace may be called so.
bool is_ros1_name(std::string_view name);
bool is_ros2_name(std::string_view name);

/// A name that begins with a slash stays as it is.
std::string within_namespace(std::string_view space, std::string_view name);

/// Whether a node drives no motor: our watchdog, or one of the usual tools that show or record.
bool is_spectator(std::string_view node);

/// Whether these subscribers to the commands are a TurtleBot3 on ROS 2 without our watchdog.
bool lacks_watchdog(const std::vector<std::string>& nodes);

}  // namespace calf::environments
