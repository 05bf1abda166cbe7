#include "plugins/environments/robot-ros-common/robot_link.hpp"

#include <cmath>
#include <numbers>

namespace calf::environments {
namespace {

/// The watchdog, and a TurtleBot3's firmware for ROS 1, stop it after 0.5 s without a command.
constexpr Seconds kRepeatTime{0.1};

}  // namespace

RobotLink::RobotLink(const Setup& setup)
    : odometry_timeout_(setup.odometry_timeout),
      transport_(Transport::open(setup.command_topic.data(), setup.odometry_topic.data(),
                                 [this](const Odometry& odometry) { track(odometry); })) {}

bool RobotLink::spin() {
  const bool alive = transport_->spin();
  if (state_ == State::driven && is_stale()) stop();
  if (state_ == State::stopping && Clock::now() - stop_began_ > kStopPatience) {
    state_ = State::overdue;
  }
  if ((state_ == State::stopping || state_ == State::overdue) && is_stop_confirmed()) {
    state_ = State::idle;
  }
  if (state_ != State::idle && Clock::now() - last_command_ >= kRepeatTime) publish();
  return alive;
}

void RobotLink::drive(double speed, double turn_rate) {
  state_ = State::driven;
  speed_ = speed;
  turn_rate_ = turn_rate;
  publish();
}

void RobotLink::stop() {
  if (state_ != State::driven) return;
  drive(0, 0);
  state_ = State::stopping;
  stop_began_ = Clock::now();
  since_stop_.clear();
}

std::string RobotLink::warning() const {
  return may_be_moving(hears_odometry() ? "its odometry shows no standstill"
                                        : "it does not answer the stop");
}

void RobotLink::track(const Odometry& odometry) {
  const auto& [x, y, z, w] = odometry.orientation;
  const double sine = 2 * (w * z + x * y);
  const double cosine = w * w + x * x - y * y - z * z;
  const bool valid =
      std::isfinite(odometry.x + odometry.y + sine + cosine) && (sine != 0 || cosine != 0);
  const bool repeated = odometry.stamp != 0 && odometry.stamp == stamp_;
  if (!valid || repeated) return;
  double heading = pose_ ? (*pose_)[2] : 0;
  heading += std::remainder(std::atan2(sine, cosine) - heading, 2 * std::numbers::pi);
  pose_ = {odometry.x, odometry.y, heading};
  stamp_ = odometry.stamp;
  last_odometry_ = Clock::now();
  since_stop_.add({last_odometry_, stamp_, *pose_});
}

/// A long `odometry_timeout` must not keep an acknowledgement from counting in time.
bool RobotLink::hears_odometry() const {
  return !is_stale() && Clock::now() - last_odometry_ < kStopPatience * 2 / 3;
}

/// An acknowledgement comes from the robot's middleware, even if the driver behind it hangs or
/// drops the command. So it counts only when there is no odometry to go by.
bool RobotLink::is_stop_confirmed() const {
  return since_stop_.stands_still() || (!hears_odometry() && transport_->is_acknowledged());
}

void RobotLink::publish() {
  transport_->publish(speed_, turn_rate_);
  last_command_ = Clock::now();
}

}  // namespace calf::environments
