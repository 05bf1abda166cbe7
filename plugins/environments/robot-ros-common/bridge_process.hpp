#pragma once

#include <sys/types.h>

#include "plugins/environments/robot-ros-common/protocol.hpp"
#include "plugins/environments/robot-ros-common/ros_version.hpp"

namespace calf::environments {

/// The lab's end of a bridge, which runs for as long as this object lives.
class BridgeProcess {
 public:
  explicit BridgeProcess(const RosVersion& version);
  ~BridgeProcess();
  BridgeProcess(const BridgeProcess&) = delete;
  BridgeProcess& operator=(const BridgeProcess&) = delete;

  /// Waits for the robot, and gives its pose. Throws, with the remedy, if it is not there.
  std::array<double, 3> connect(const Setup& setup);

  /// The latest pose. Throws if that is stale, or if the bridge has failed.
  std::array<double, 3> pose();

  /// A failure shows at the next `pose`.
  void drive(double speed, double turn_rate) noexcept;
  void stop() noexcept;

 private:
  std::array<double, 3> await_pose(Seconds timeout, const std::string& if_silent,
                                   const std::string& if_closed);

  RosVersion version_;
  int socket_ = -1;
  pid_t process_ = 0;
  bool connected_ = false;
};

}  // namespace calf::environments
