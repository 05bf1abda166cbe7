#pragma once

#include <calf/environment.hpp>

#include "plugins/environments/robot-ros-common/protocol.hpp"
#include "plugins/environments/robot-ros-common/ros_version.hpp"

namespace calf::environments {

/// A real robot, which is left alone, and its network too, until the plant is reset.
/// With `from_start`, the place where it then stands counts as the scenario's start.
std::unique_ptr<Plant> make_ros_plant(const RosVersion& version, const Setup& setup,
                                      bool from_start);

}  // namespace calf::environments
