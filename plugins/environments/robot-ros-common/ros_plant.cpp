#include "plugins/environments/robot-ros-common/ros_plant.hpp"

#include <numbers>
#include <optional>
#include <thread>

#include "core/simulation/stop_confirmation.hpp"
#include "plugins/environments/common/robot_model.hpp"
#include "plugins/environments/robot-ros-common/bridge_process.hpp"

namespace calf::environments {
namespace {

/// Keeps a run's time in step with the clock.
class Pacer {
 public:
  /// An action that comes after the end of the sample that it was for has missed its deadline.
  /// The schedule then begins anew, as it does after a pause: nothing is hurried to catch up.
  void begin_sample() {
    const Clock::time_point now = Clock::now();
    const bool missed = running_ && now > sample_start_ + 2 * elapsed_;
    missed_deadlines_ += missed ? 1 : 0;
    sample_start_ = running_ && !missed ? sample_start_ + elapsed_ : now;
    elapsed_ = {};
    running_ = true;
  }

  void wait(Seconds time) {
    elapsed_ += std::chrono::ceil<Clock::duration>(time);
    std::this_thread::sleep_until(sample_start_ + elapsed_);
  }

  void pause() { running_ = false; }
  int missed_deadlines() const { return missed_deadlines_; }

 private:
  bool running_ = false;
  Clock::time_point sample_start_;
  Clock::duration elapsed_{};  ///< Of the present sample.
  int missed_deadlines_ = 0;
};

class RosPlant final : public Plant, public StopConfirmation {
 public:
  RosPlant(const RosVersion& version, const Setup& setup, bool from_start)
      : version_(version), setup_(setup), from_start_(from_start) {}

  void reset(In start, std::uint64_t /*seed*/) override {
    if (bridge_) {
      throw std::runtime_error("a real robot cannot be put back at `start`; set `episodes` to 1");
    }
    const Pose first = bridge_.emplace(version_).connect(setup_);
    const double gap = start[2] - first[2];
    if (from_start_) {
      const Point turned = in_world(Pose{0, 0, gap}, {first[0], first[1]});
      odometry_frame_ = {start[0] - turned.x, start[1] - turned.y, gap};
    } else {
      odometry_frame_ = {0, 0, gap - std::remainder(gap, 2 * std::numbers::pi)};
    }
    take(first);
  }

  void hold(In action) override {
    bridge_->drive(action[0], action[1]);
    pacer_.begin_sample();
  }

  /// The world brings its own disturbance. Asking for the pose also resets `command_timeout`,
  /// so a long wait is cut into pieces.
  void advance(double seconds, In /*disturbance*/) override {
    const int pieces = static_cast<int>(std::ceil(4 * Seconds(seconds) / setup_.command_timeout));
    for (int i = 0; i < pieces; ++i) {
      pacer_.wait(Seconds(seconds) / pieces);
      take(bridge_->pose());
    }
  }

  void halt() noexcept override {
    if (bridge_) bridge_->stop();
    pacer_.pause();
  }

  std::string await_stop() noexcept override { return bridge_ ? bridge_->await_stop() : ""; }

  In state() const override { return pose_; }
  bool displace(In /*state*/) override { return false; }
  void count(Out counts) const override { counts[0] = pacer_.missed_deadlines(); }

 private:
  using Pose = std::array<double, 3>;

  void take(const Pose& odometry) {
    const Point position = in_world(odometry_frame_, {odometry[0], odometry[1]});
    pose_ = {position.x, position.y, odometry_frame_[2] + odometry[2]};
  }

  RosVersion version_;
  Setup setup_;
  bool from_start_;
  std::optional<BridgeProcess> bridge_;
  Pacer pacer_;
  Pose odometry_frame_{};  ///< As a pose in the scenario's world.
  Pose pose_{};
};

}  // namespace

std::unique_ptr<Plant> make_ros_plant(const RosVersion& version, const Setup& setup,
                                      bool from_start) {
  return std::make_unique<RosPlant>(version, setup, from_start);
}

}  // namespace calf::environments
