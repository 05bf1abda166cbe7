#include "plugins/environments/robot-ros-common/names.hpp"
#include "plugins/environments/robot-ros-common/ros_plugin.hpp"

namespace calf::environments {
namespace {

class Ros1Plugin : public RosPlugin {
 public:
  Ros1Plugin()
      : RosPlugin({.plugin = "robot-ros",
                   .name = "ROS 1",
                   .command_types = "geometry_msgs/Twist",
                   .is_name = is_ros1_name,
                   .connect_timeout = 4,
                   .max_speed = 0.22,
                   .max_turn_rate = 2.84,
                   .library = "roscpp (libroscpp-dev in Debian)",
                   .if_silent =
                       "the ROS master does not answer; check ROS_MASTER_URI and the network"}) {}
};

}  // namespace
}  // namespace calf::environments

CALF_EXPORT_PLUGIN(calf::environments::Ros1Plugin)
