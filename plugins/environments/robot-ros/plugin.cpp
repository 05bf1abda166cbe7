#include <numbers>
#include <optional>
#include <thread>

#include "plugins/environments/common/robot_model.hpp"
#include "plugins/environments/robot-ros/bridge_process.hpp"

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

class RosPlant final : public Plant {
 public:
  RosPlant(const Setup& setup, bool from_start) : setup_(setup), from_start_(from_start) {}

  void reset(In start, std::uint64_t /*seed*/) override {
    if (bridge_) {
      throw std::runtime_error("a real robot cannot be put back at `start`; set `episodes` to 1");
    }
    const Pose first = bridge_.emplace().connect(setup_);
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

  /// The world brings its own disturbance. Asking for the pose also feeds the bridge's watchdog.
  void advance(double seconds, In /*disturbance*/) override {
    pacer_.wait(Seconds(seconds));
    take(bridge_->pose());
  }

  void halt() noexcept override {
    if (bridge_) bridge_->stop();
    pacer_.pause();
  }

  In state() const override { return pose_; }
  bool displace(In /*state*/) override { return false; }
  void count(Out counts) const override { counts[0] = pacer_.missed_deadlines(); }

 private:
  using Pose = std::array<double, 3>;

  void take(const Pose& odometry) {
    const Point position = in_world(odometry_frame_, {odometry[0], odometry[1]});
    pose_ = {position.x, position.y, odometry_frame_[2] + odometry[2]};
  }

  Setup setup_;
  bool from_start_;
  std::optional<BridgeProcess> bridge_;
  Pacer pacer_;
  Pose odometry_frame_{};  ///< As a pose in the scenario's world.
  Pose pose_{};
};

Text read_topic(const Settings& settings, const std::string& parameter) {
  const std::string& name = settings.text(parameter);
  const auto letter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
  const auto legal = [&](char c) {
    return letter(c) || (c >= '0' && c <= '9') || c == '_' || c == '/';
  };
  const bool framed = !name.empty() && (letter(name[0]) || name[0] == '/') && name.back() != '/';
  if (!framed || name.size() > 200 || !std::ranges::all_of(name, legal)) {
    throw Refusal(parameter, "this is no ROS topic; use letters, digits, _ and /, as in /tb3/odom");
  }
  return to_text(name);
}

Setup read_setup(const Settings& settings) {
  return {.command_topic = read_topic(settings, "command_topic"),
          .odometry_topic = read_topic(settings, "odometry_topic"),
          .connect_timeout = Seconds(settings.real("connect_timeout")),
          .odometry_timeout = Seconds(settings.real("odometry_timeout")),
          .command_timeout = Seconds(settings.real("command_timeout"))};
}

std::vector<Parameter> link_parameters() {
  const auto timeout = [](const char* name, double value, const char* help) {
    return Parameter{.name = name,
                     .default_value = value,
                     .range = {.low = 0.05, .high = 60},
                     .unit = "s",
                     .help = help,
                     .advanced = true};
  };
  return {{.name = "command_topic",
           .type = Type::text,
           .default_value = std::string("cmd_vel"),
           .help = "Where the action is published, as geometry_msgs/Twist."},
          {.name = "odometry_topic",
           .type = Type::text,
           .default_value = std::string("odom"),
           .help = "Where the pose is read, as nav_msgs/Odometry."},
          {.name = "frame",
           .type = Type::choice,
           .default_value = std::string("start"),
           .help = "With `start`, the place where the robot stands counts as the scenario's start. "
                   "With `odometry`, the scenario's coordinates are those of the odometry.",
           .choices = {"start", "odometry"}},
          timeout("connect_timeout", 4, "How long to wait for the master and the robot."),
          timeout("odometry_timeout", 0.5,
                  "After this long without odometry, the robot is stopped and the run fails."),
          timeout("command_timeout", 0.5,
                  "When the agent takes this long, the robot is stopped until its next action.")};
}

class RosPlugin : public EnvironmentPlugin {
 public:
  PluginInfo info() const override {
    std::vector<Parameter> all = link_parameters();
    std::ranges::copy(RobotModel::parameters(), std::back_inserter(all));
    return {"robot-ros",
            "A real robot, driven in real time through ROS. A scenario's noise is not added to it.",
            all};
  }

  std::unique_ptr<Model> make_model(const Settings& settings) const override {
    read_setup(settings);  // So that a bad topic is refused before any run.
    return std::make_unique<RobotModel>(settings);
  }

  std::unique_ptr<Plant> make_plant(const Settings& settings) const override {
    return std::make_unique<RosPlant>(read_setup(settings), settings.text("frame") == "start");
  }

  PlantInfo plant_info() const override {
    return {.real_time = true, .counters = {"missed_deadlines"}};
  }
};

}  // namespace
}  // namespace calf::environments

CALF_EXPORT_PLUGIN(calf::environments::RosPlugin)
