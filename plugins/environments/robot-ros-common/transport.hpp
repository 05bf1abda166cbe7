#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace calf::environments {

/// The part of an odometry message that the lab uses.
struct Odometry {
  double stamp = 0;  ///< In seconds on the robot's clock, or 0 if the robot gives none.
  double x = 0;
  double y = 0;
  struct {
    double x = 0;
    double y = 0;
    double z = 0;
    double w = 0;
  } orientation;
};

/// All that depends on the version of ROS.
class Transport {
 public:
  using Listener = std::function<void(const Odometry&)>;

  /// Joins the robot's network, and publishes nothing. Throws, with the remedy, if it cannot.
  static std::unique_ptr<Transport> open(const std::string& command_topic,
                                         const std::string& odometry_topic, Listener listener);
  virtual ~Transport() = default;

  /// The same text for every transport that would command the same robot.
  virtual std::string robot_address() const = 0;

  /// The nodes that subscribe to the commands, spectators included, by their full names.
  virtual std::vector<std::string> subscribers() const = 0;

  /// What a user can do if no odometry comes, or if no robot subscribes.
  virtual std::string odometry_remedy() const = 0;
  virtual std::string command_remedy() const = 0;

  /// What a user should know of how the topics were found, or nothing.
  virtual std::string note() const { return {}; }

  /// Hands the odometry that has arrived to the listener. False once the node is told to shut down.
  virtual bool spin() = 0;
  virtual void publish(double speed, double turn_rate) = 0;

  /// Whether every robot that was ever sent a command is known to have received the latest one.
  virtual bool is_acknowledged() const = 0;
};

}  // namespace calf::environments
