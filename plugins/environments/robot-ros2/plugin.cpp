#include "plugins/environments/robot-ros-common/names.hpp"
#include "plugins/environments/robot-ros-common/ros_plugin.hpp"

namespace calf::environments {
namespace {

class Ros2Plugin : public RosPlugin {
 public:
  Ros2Plugin()
      : RosPlugin({.plugin = "robot-ros2",
                   .name = "ROS 2",
                   .command_types =
                       "geometry_msgs/Twist or TwistStamped, whichever the robot listens for",
                   .is_name = is_ros2_name,
                   .connect_timeout = 10,  // Fast DDS takes up to 4 s to name its nodes.
                   .max_speed = 0.211,     // 61 rpm, on wheels of radius 33 mm.
                   .max_turn_rate = 2.64,
                   .library = "Cyclone DDS (cyclonedds-dev in Debian)",
                   .if_silent = "Cyclone DDS does not start; check ROS_STATIC_PEERS, "
                                "CYCLONEDDS_URI and the network"}) {}
};

}  // namespace
}  // namespace calf::environments

CALF_EXPORT_PLUGIN(calf::environments::Ros2Plugin)
