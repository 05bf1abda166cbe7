#include "plugins/environments/robot-box2d/box2d_plant.hpp"

namespace calf::environments {
namespace {

std::vector<Parameter> drive_parameters() {
  return {{.name = "max_acceleration",
           .default_value = 2.5,
           .range = {.low = 1e-6, .high = 1e6},
           .unit = "m/s²",
           .help = "How fast the speed that is asked of the wheels may change."},
          {.name = "max_turn_acceleration",
           .default_value = 3.2,
           .range = {.low = 1e-6, .high = 1e6},
           .unit = "rad/s²",
           .help = "How fast the turn rate that is asked of the wheels may change."},
          {.name = "floor_friction",
           .default_value = 0.8,
           .range = {.low = 0, .high = 1e6},
           .help = "The coefficient of friction between the tyres and the floor."},
          {.name = "actuator_delay",
           .default_value = 0.0,
           .range = {.low = 0, .high = 10},
           .unit = "s",
           .help = "The time that an action takes to reach the wheels."},
          {.name = "sensor_error",
           .type = Type::per_state,
           .default_value = Numbers{0},
           .range = kNonNegative,
           .help = "The bound on the uniform error in what the agent sees, in metres and radians: "
                   "one number, or one each for x, y and the heading."},
          {.name = "max_torque",
           .default_value = 0.25,
           .range = {.low = 0, .high = 1e6},
           .unit = "N·m",
           .help = "The limit on each wheel's torque.",
           .advanced = true},
          {.name = "speed_loop_time",
           .default_value = 0.02,
           .range = {.low = 0, .high = 10},
           .unit = "s",
           .help = "The time constant with which a wheel reaches the speed asked of it.",
           .advanced = true}};
}

std::vector<Parameter> build_parameters() {
  const auto size = [](const char* name, double value, double least, const char* help) {
    return Parameter{.name = name,
                     .default_value = value,
                     .range = {.low = least, .high = 5},
                     .unit = "m",
                     .help = help,
                     .advanced = true};
  };
  const RobotShape burger;
  return {{.name = "mass",
           .default_value = 1.0,
           .range = {.low = 0.01, .high = 1e4},
           .unit = "kg",
           .help = "The robot's mass.",
           .advanced = true},
          size("length", burger.length, 0.05, "The body's size along its heading."),
          size("width", burger.width, 0.05, "The body's size across its heading, wheels included."),
          size("wheel_radius", burger.wheel_radius, 0.005, "The radius of the driven wheels."),
          size("wheel_separation", 0.160, 0.02, "The distance between the driven wheels.")};
}

BodyDesign read_body(const Settings& settings) {
  BodyDesign body{
      .shape = {settings.real("length"), settings.real("width"), settings.real("wheel_radius")},
      .mass = settings.real("mass"),
      .wheel_separation = settings.real("wheel_separation"),
      .max_torque = settings.real("max_torque"),
      .speed_loop_time = settings.real("speed_loop_time"),
      .floor_friction = settings.real("floor_friction"),
      .obstacles = read_obstacles(settings)};
  if (body.wheel_separation > body.shape.width) {
    throw Refusal("wheel_separation", "the wheels lie outside the body; raise `width` to match");
  }
  if (2 * body.shape.wheel_radius > body.shape.length) {
    throw Refusal("wheel_radius", "the wheels are longer than the body; raise `length` to match");
  }
  return body;
}

ElectronicsDesign read_electronics(const Settings& settings) {
  const Numbers& error = settings.numbers("sensor_error");
  if (error.size() != 1 && error.size() != 3) {
    throw Refusal("sensor_error", "give one bound, or one each for x, y and the heading");
  }
  return {.max_acceleration = settings.real("max_acceleration"),
          .max_turn_acceleration = settings.real("max_turn_acceleration"),
          .actuator_delay = settings.real("actuator_delay"),
          .sensor_error = {error.front(), error[error.size() / 2], error.back()}};
}

/// The kinematic model. It draws the obstacles, but tells the agent nothing of them.
class RobotAmongObstacles final : public RobotModel {
 public:
  RobotAmongObstacles(const Settings& settings, BodyDesign body)
      : RobotModel(settings, body.shape), obstacles_(std::move(body.obstacles)) {}

  void draw_surroundings(Canvas& canvas, In target) const override {
    for (const Obstacle& obstacle : obstacles_) draw_obstacle(canvas, obstacle);
    RobotModel::draw_surroundings(canvas, target);
  }

 private:
  std::vector<Obstacle> obstacles_;
};

class Box2dPlugin : public EnvironmentPlugin {
 public:
  PluginInfo info() const override {
    std::vector<Parameter> all = RobotModel::parameters();
    for (Parameter& parameter : all) {
      // Any faster, and the body could pass through a wall within one step.
      if (parameter.name == "max_speed") parameter.range.high = 5;
      if (parameter.name == "max_turn_rate") parameter.range.high = 50;
    }
    for (const auto& more : {drive_parameters(), obstacle_parameters(), build_parameters()}) {
      all.insert(all.end(), more.begin(), more.end());
    }
    return {"robot-box2d",
            "The robot as a rigid body that lags, slips and collides. The agent still sees the "
            "kinematic model.",
            all};
  }

  std::unique_ptr<Model> make_model(const Settings& settings) const override {
    return std::make_unique<RobotAmongObstacles>(settings, read_body(settings));
  }

  std::unique_ptr<Plant> make_plant(const Settings& settings) const override {
    return std::make_unique<Box2dPlant>(read_body(settings), read_electronics(settings));
  }

  PlantInfo plant_info() const override { return {.counters = {"contacts"}}; }
};

}  // namespace
}  // namespace calf::environments

CALF_EXPORT_PLUGIN(calf::environments::Box2dPlugin)
