#include "plugins/environments/robot-ros-common/names.hpp"

#include <algorithm>
#include <array>

namespace calf::environments {
namespace {

constexpr std::size_t kLongestName = 200;
constexpr std::string_view kWatchdog = "calflab_watchdog";

std::string_view own_name(std::string_view node) {
  return node.substr(node.rfind('/') + 1);
}

bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}
bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

bool is_path(std::string_view name) {
  const auto legal = [](char c) { return is_letter(c) || is_digit(c) || c == '_' || c == '/'; };
  return !name.empty() && name.size() <= kLongestName && std::ranges::all_of(name, legal) &&
         !is_digit(name.front()) && name.back() != '/';
}

}  // namespace

bool is_ros1_name(std::string_view name) {
  return is_path(name) && name.front() != '_';
}

bool is_ros2_name(std::string_view name) {
  const auto bad_word = [](char c, char next) {
    return c == '/' && (next == '/' || is_digit(next));
  };
  return is_path(name) && std::ranges::adjacent_find(name, bad_word) == name.end();
}

std::string within_namespace(std::string_view space, std::string_view name) {
  if (space.empty() || name.starts_with('/')) return std::string(name);
  return std::string(space).append(space.ends_with('/') ? "" : "/").append(name);
}

bool is_spectator(std::string_view node) {
  // `record` is ROS 1's rosbag, and `_ros2cli_` is any `ros2 topic` command.
  constexpr std::array kTools{"rostopic_", "_ros2cli_", "record",      "rosbag",
                              "rqt_",      "rviz",      "plotjuggler", "foxglove"};
  const std::string_view name = own_name(node);
  return name == kWatchdog ||
         std::ranges::any_of(kTools, [&](const char* tool) { return name.starts_with(tool); });
}

bool lacks_watchdog(const std::vector<std::string>& nodes) {
  const auto has = [&](std::string_view name) {
    return std::ranges::find(nodes, name, own_name) != nodes.end();
  };
  return has("turtlebot3_node") && !has(kWatchdog);
}

}  // namespace calf::environments
