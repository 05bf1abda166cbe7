#pragma once

#include <optional>

#include "plugins/environments/robot-ros-common/standstill.hpp"
#include "plugins/environments/robot-ros-common/transport.hpp"

namespace calf::environments {

/// The robot as the bridge knows it: its latest pose, and the command that it is being sent.
/// A TurtleBot3 on ROS 2 keeps its last speed for good, so a stop is repeated until it is
/// confirmed.
class RobotLink {
 public:
  enum class State {
    idle,      ///< Not yet driven, or known to have stopped. Somebody else may be driving.
    driven,    ///< The last action is being repeated.
    stopping,  ///< The stop is being repeated.
    overdue,   ///< Likewise, and has been for longer than kStopPatience.
  };

  explicit RobotLink(const Setup& setup);

  /// Takes in the odometry and repeats what is due. False once the node is told to shut down.
  bool spin();

  void drive(double speed, double turn_rate);
  void stop();

  State state() const { return state_; }
  const Transport& transport() const { return *transport_; }

  /// In the odometry's frame, with a continuous heading. Empty until valid odometry has come.
  const std::optional<std::array<double, 3>>& pose() const { return pose_; }

  /// By the time of arrival, since the robot's clock need not agree with ours.
  bool is_stale() const { return Clock::now() - last_odometry_ > odometry_timeout_; }

  /// For the user, while the stop is overdue.
  std::string warning() const;

 private:
  void track(const Odometry& odometry);
  bool hears_odometry() const;
  bool is_stop_confirmed() const;
  void publish();

  Seconds odometry_timeout_;
  std::optional<std::array<double, 3>> pose_;
  double stamp_ = 0;
  Clock::time_point last_odometry_;
  State state_ = State::idle;
  double speed_ = 0;
  double turn_rate_ = 0;
  Clock::time_point last_command_;
  Clock::time_point stop_began_;
  StandstillDetector since_stop_;
  std::unique_ptr<Transport> transport_;
};

}  // namespace calf::environments
