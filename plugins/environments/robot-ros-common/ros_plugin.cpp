#include "plugins/environments/robot-ros-common/ros_plugin.hpp"

#include "plugins/environments/common/robot_model.hpp"
#include "plugins/environments/robot-ros-common/names.hpp"
#include "plugins/environments/robot-ros-common/ros_plant.hpp"

namespace calf::environments {
namespace {

/// Its accelerations, and an assumed delay for the link and the motors.
constexpr Actuator kBurgerSpeed{.delay = 0.1, .slew_rate = 2.5};
constexpr Actuator kBurgerTurnRate{.delay = 0.1, .slew_rate = 3.2};

Text read_topic(const RosVersion& version, const Settings& settings, const std::string& parameter) {
  const std::string& name = settings.text(parameter);
  if (!version.is_name(name)) {
    throw Refusal(parameter,
                  "this is no ROS topic; use words of letters, digits and _ that begin with a "
                  "letter, and / between them, as in /tb3/odom");
  }
  const std::string& space = settings.text("namespace");
  if (space.empty()) return to_text(name);
  if (space != "/" && !version.is_name(space)) {
    throw Refusal("namespace", "this is no ROS namespace; write it like /tb3 or /lab/tb3_0");
  }
  return to_text(within_namespace(space, name));
}

Setup read_setup(const RosVersion& version, const Settings& settings) {
  return {.command_topic = read_topic(version, settings, "command_topic"),
          .odometry_topic = read_topic(version, settings, "odometry_topic"),
          .connect_timeout = Seconds(settings.real("connect_timeout")),
          .odometry_timeout = Seconds(settings.real("odometry_timeout")),
          .command_timeout = Seconds(settings.real("command_timeout"))};
}

std::vector<Parameter> link_parameters(const RosVersion& version) {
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
           .help = "Where the action is published, as " + version.command_types + "."},
          {.name = "odometry_topic",
           .type = Type::text,
           .default_value = std::string("odom"),
           .help = "Where the pose is read, as nav_msgs/Odometry."},
          {.name = "namespace",
           .type = Type::text,
           .default_value = std::string(),
           .help = "The robot's namespace, for topics that do not begin with a slash."},
          {.name = "frame",
           .type = Type::choice,
           .default_value = std::string("start"),
           .help = "With `start`, the place where the robot stands counts as the scenario's start. "
                   "With `odometry`, the scenario's coordinates are those of the odometry.",
           .choices = {"start", "odometry"}},
          timeout("connect_timeout", version.connect_timeout, "How long to wait for the robot."),
          timeout("odometry_timeout", 0.5,
                  "After this long without odometry, the robot is stopped and the run fails."),
          timeout("command_timeout", 0.5,
                  "When the agent takes this long, the robot is stopped until its next action.")};
}

}  // namespace

PluginInfo RosPlugin::info() const {
  std::vector<Parameter> all = link_parameters(version_);
  for (Parameter& parameter : robot_parameters(Build::real)) {
    if (parameter.name == "max_speed") parameter.default_value = version_.max_speed;
    if (parameter.name == "max_turn_rate") parameter.default_value = version_.max_turn_rate;
    all.push_back(std::move(parameter));
  }
  return {version_.plugin,
          "A real robot, driven in real time through " + version_.name +
              ". A scenario's noise is not added to it.",
          all};
}

std::unique_ptr<Model> RosPlugin::make_model(const Settings& settings) const {
  read_setup(version_, settings);  // So that a bad topic is refused before any run.
  return std::make_unique<RobotModel>(settings, std::vector{kBurgerSpeed, kBurgerTurnRate});
}

std::unique_ptr<Plant> RosPlugin::make_plant(const Settings& settings) const {
  return make_ros_plant(version_, read_setup(version_, settings),
                        settings.text("frame") == "start");
}

PlantInfo RosPlugin::plant_info() const {
  return {.real_time = true, .counters = {"missed_deadlines"}};
}

}  // namespace calf::environments
