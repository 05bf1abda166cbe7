#include "plugins/environments/common/robot_parameters.hpp"

#include "plugins/environments/common/integrator_law.hpp"
#include "plugins/environments/common/obstacles.hpp"

namespace calf::environments {
namespace {

// From the Burger's URDF: a box of 140 mm, whose middle is 32 mm behind the axle.
constexpr RobotShape kBurger{.length = 0.14, .width = 0.178, .rear = 0.102};

std::vector<Parameter> motion_parameters(Build build) {
  return {{.name = "max_speed",
           .default_value = 0.22,
           .range = kPositive,
           .unit = "m/s",
           .help = "The limit on the speed, forwards and backwards. See also `reverse_share`."},
          {.name = "max_turn_rate",
           .default_value = 2.84,
           .range = kPositive,
           .unit = "rad/s",
           .help = "The limit on the turn rate."},
          {.name = "reverse_share",
           .default_value = 1.0,
           .range = {.low = 0, .high = 1},
           .help = "The share of `max_speed` at which it may reverse. Parking needs some.",
           .advanced = true},
          {.name = "wheel_limit",
           .type = Type::flag,
           .default_value = build == Build::real,
           .help = "Neither wheel's rim may pass `max_speed`, so turning takes from the speed.",
           .advanced = true},
          {.name = "position_tolerance",
           .default_value = 0.05,
           .range = kPositive,
           .unit = "m",
           .help = "The robot is parked within this distance of the target.",
           .advanced = true},
          {.name = "heading_tolerance",
           .default_value = 0.1,
           .range = kPositive,
           .unit = "rad",
           .help = "The robot is parked within this angle of the target's heading.",
           .advanced = true},
          nominal_gain_parameter()};
}

std::vector<Parameter> body_parameters(Build build) {
  const auto size = [](const char* name, double value, double least, const char* help) {
    return Parameter{.name = name,
                     .default_value = value,
                     .range = {.low = least, .high = 100},
                     .unit = "m",
                     .help = help,
                     .advanced = true};
  };
  Parameter rear = size("rear", 0, 0,
                        "How far the body reaches behind the axle. Auto is the Burger's 0.102 m at "
                        "the Burger's length, and half of any other.");
  rear.zero_is_auto = true;
  Parameter clearance = size("clearance", build == Build::real ? 0.04 : 0.005, 0,
                             "The gap that the shield and the planners keep to obstacles.");
  clearance.advanced = false;
  return {
      clearance, size("length", kBurger.length, 0.001, "The body's size along its heading."),
      size("width", kBurger.width, 0.001, "The body's size across its heading, wheels included."),
      rear, size("wheel_separation", 0.160, 0.001, "The distance between the driven wheels.")};
}

}  // namespace

std::vector<Parameter> robot_parameters(Build build) {
  std::vector<Parameter> all = motion_parameters(build);
  for (const auto& more : {obstacle_parameters(), body_parameters(build)}) {
    all.insert(all.end(), more.begin(), more.end());
  }
  return all;
}

RobotShape RobotShape::of(const Settings& settings) {
  RobotShape shape{settings.real("length"), settings.real("width"), settings.real("rear")};
  if (shape.rear == 0)
    shape.rear = shape.length == kBurger.length ? kBurger.rear : shape.length / 2;
  if (shape.rear > shape.length) {
    throw Refusal("rear", "the axle lies ahead of the body; raise `length` to match");
  }
  return shape;
}

Outline RobotShape::outline() const {
  const double front = length - rear;
  return {{{-rear, -width / 2}, {front, -width / 2}, {front, width / 2}, {-rear, width / 2}}};
}

}  // namespace calf::environments
