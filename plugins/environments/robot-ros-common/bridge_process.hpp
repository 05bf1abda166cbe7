#pragma once

#include <sys/types.h>

#include <optional>

#include "plugins/environments/robot-ros-common/protocol.hpp"
#include "plugins/environments/robot-ros-common/ros_version.hpp"

namespace calf::environments {

/// The lab's end of a bridge, which runs for as long as this object lives, and for longer only if
/// the robot has not confirmed its stop.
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

  /// Stops the robot and waits for the outcome: nothing if it is confirmed, and else a warning.
  std::string await_stop() noexcept;

 private:
  void launch();
  void end(Seconds patience) noexcept;
  std::array<double, 3> await_pose(Seconds timeout, const std::string& if_silent,
                                   const std::string& if_closed);
  std::optional<std::string> await_outcome();
  std::string stop_by_another_bridge();

  RosVersion version_;
  Setup setup_;
  int socket_ = -1;
  pid_t process_ = 0;
  bool connected_ = false;
  bool may_move_ = false;                    ///< It has been driven since its last confirmed stop.
  bool lost_ = false;                        ///< The bridge hangs, or has died.
  std::string failure_;                      ///< Why there will be no more poses.
  std::optional<std::string> last_outcome_;  ///< Of the stop with which the bridge ended.
};

}  // namespace calf::environments
