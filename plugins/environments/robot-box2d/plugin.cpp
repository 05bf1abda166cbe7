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
  return {{.name = "mass",
           .default_value = 1.0,
           .range = {.low = 0.01, .high = 1e4},
           .unit = "kg",
           .help = "The robot's mass.",
           .advanced = true},
          {.name = "wheel_radius",
           .default_value = 0.033,
           .range = {.low = 0.005, .high = 5},
           .unit = "m",
           .help = "The radius of the driven wheels.",
           .advanced = true}};
}

/// Any faster, and the body could pass through a wall within one step. Any smaller or larger, and
/// Box2D's tolerances would not suit it.
void narrow_range(Parameter& parameter) {
  const std::string& name = parameter.name;
  if (name == "max_speed") parameter.range.high = 5;
  if (name == "max_turn_rate") parameter.range.high = 50;
  if (name == "length" || name == "width") parameter.range = {.low = 0.05, .high = 5};
  if (name == "wheel_separation") parameter.range = {.low = 0.02, .high = 5};
}

BodyDesign read_body(const Settings& settings) {
  BodyDesign body{
      .shape = RobotShape::of(settings),
      .wheel_radius = settings.real("wheel_radius"),
      .max_rim_speed = settings.flag("wheel_limit") ? settings.real("max_speed") : kInfinity,
      .mass = settings.real("mass"),
      .wheel_separation = settings.real("wheel_separation"),
      .max_torque = settings.real("max_torque"),
      .speed_loop_time = settings.real("speed_loop_time"),
      .floor_friction = settings.real("floor_friction"),
      .obstacles = read_obstacles(settings)};
  if (body.wheel_separation > body.shape.width) {
    throw Refusal("wheel_separation", "the wheels lie outside the body; raise `width` to match");
  }
  if (2 * body.wheel_radius > body.shape.length) {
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

/// The ramps, unless the tyres or the motors give less. The wheels' own inertia equals the body's.
std::vector<Actuator> actuators_of(const BodyDesign& body, const ElectronicsDesign& electronics) {
  constexpr double kUsableGrip = 0.7 * 9.81;
  constexpr double kLeast = 1e-3;
  const double grip = std::max(kLeast, std::min(kUsableGrip * body.floor_friction,
                                                body.max_torque / body.wheel_radius / body.mass));
  const double gyration = (std::pow(body.shape.length, 2) + std::pow(body.shape.width, 2)) / 12;
  const double arm = body.wheel_separation / 2;
  const auto with_slew_rate = [&](double rate) {
    return Actuator{electronics.actuator_delay, body.speed_loop_time, rate};
  };
  return {with_slew_rate(std::min(electronics.max_acceleration, grip)),
          with_slew_rate(std::min(electronics.max_turn_acceleration,
                                  grip * arm / std::max(gyration, arm * arm)))};
}

class Box2dPlugin : public EnvironmentPlugin {
 public:
  PluginInfo info() const override {
    std::vector<Parameter> all = robot_parameters(Build::real);
    std::ranges::for_each(all, narrow_range);
    for (const auto& more : {drive_parameters(), build_parameters()}) {
      all.insert(all.end(), more.begin(), more.end());
    }
    return {"robot-box2d",
            "The robot as a rigid body that lags, slips and collides. The agent's model is the "
            "kinematic one, with the delay and the ramps.",
            all};
  }

  std::unique_ptr<Model> make_model(const Settings& settings) const override {
    return std::make_unique<RobotModel>(
        settings, actuators_of(read_body(settings), read_electronics(settings)));
  }

  std::unique_ptr<Plant> make_plant(const Settings& settings) const override {
    return std::make_unique<Box2dPlant>(read_body(settings), read_electronics(settings));
  }

  PlantInfo plant_info() const override { return {.counters = {"contacts"}}; }
};

}  // namespace
}  // namespace calf::environments

CALF_EXPORT_PLUGIN(calf::environments::Box2dPlugin)
