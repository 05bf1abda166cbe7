#pragma once

#include <string>
#include <string_view>

namespace calf::environments {

/// What the lab's side knows of a version of ROS. The rest is in the bridge's Transport.
struct RosVersion {
  std::string plugin;
  std::string name;
  std::string command_types;
  bool (*is_name)(std::string_view) = nullptr;
  double connect_timeout = 0;  ///< The default, in seconds.
  double max_speed = 0;        ///< The limits of the Burger's firmware, in m/s and rad/s.
  double max_turn_rate = 0;
  std::string library;    ///< What the bridge needs in order to run.
  std::string if_silent;  ///< The error if the bridge hangs while it connects.

  std::string bridge() const { return plugin + "-bridge"; }
};

}  // namespace calf::environments
