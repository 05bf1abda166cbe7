// The ROS 2 types that the bridge reads and writes.
#pragma once

#include <messages.h>

#include "plugins/environments/robot-ros2/participant.hpp"

namespace calf::environments {

// The hashes are those of ROS's own definitions, not of messages.idl. ROS installs each in
// share/PACKAGE/msg/TYPE.json.
inline constexpr MessageType kTwist{
    &geometry_msgs_msg_dds__Twist__desc,
    "RIHS01_9c45bf16fe0983d80e3cfe750d6835843d265a9a6c46bd2e609fcddde6fb8d2a"};
inline constexpr MessageType kTwistStamped{
    &geometry_msgs_msg_dds__TwistStamped__desc,
    "RIHS01_5f0fcd4f81d5d06ad9b4c4c63e3ea51b82d6ae4d0558f1d475229b1121db6f64"};
inline constexpr MessageType kOdometry{
    &nav_msgs_msg_dds__Odometry__desc,
    "RIHS01_3cc97dc7fb7502f8714462c526d369e35b603cfc34d946e3f2eda2766dfec6e0"};
inline constexpr MessageType kParticipantEntitiesInfo{
    &rmw_dds_common_msg_dds__ParticipantEntitiesInfo__desc,
    "RIHS01_91a0593bacdcc50ea9bdcf849a938b128412cc1ea821245c663bcd26f83c295e"};

}  // namespace calf::environments
