#include "plugins/environments/common/robot_model.hpp"

#include "plugins/environments/common/integrator_law.hpp"

namespace calf::environments {
namespace {

/// The share of the robot's width that lies between its wheels.
constexpr double kChassisShare = 0.8;

ModelInfo robot_info(const Settings& settings) {
  const double speed = settings.real("max_speed");
  const double turn_rate = settings.real("max_turn_rate");
  return {.states = {{"x", "m", Role::x}, {"y", "m", Role::y}, {"heading", "rad", Role::heading}},
          .actions = {{"v", "m/s", -speed, speed}, {"omega", "rad/s", -turn_rate, turn_rate}},
          .default_start = {0, 0, 0},
          .default_target = {1, 1, 1.5708},
          .default_weights = {10, 10, 10, 0, 0}};
}

struct IntegratorView {
  IntegratorState z;
  double aside;  ///< The error's part across the robot.
};

IntegratorView as_integrator(In error) {
  const double cosine = std::cos(error[2]);
  const double sine = std::sin(error[2]);
  const double ahead = error[0] * cosine + error[1] * sine;
  const double aside = error[1] * cosine - error[0] * sine;
  return {{error[2], ahead, 2 * aside + error[2] * ahead}, aside};
}

/// Runge–Kutta asks for most headings twice in a row, and they are a quarter of a run's time.
std::pair<double, double> direction_of(double heading) {
  struct Known {
    double heading = 0;
    std::pair<double, double> direction{1, 0};
  };
  thread_local Known last;
  Known& known = last;
  if (heading != known.heading) known = {heading, {std::cos(heading), std::sin(heading)}};
  return known.direction;
}

}  // namespace

std::array<Point, 8> RobotShape::hull() const {
  const double end = length / 2;
  const double edge = width / 2;
  const double side = kChassisShare * edge;
  return {{{-end, -side},
           {-wheel_radius, -edge},
           {wheel_radius, -edge},
           {end, -side / 2},
           {end, side / 2},
           {wheel_radius, edge},
           {-wheel_radius, edge},
           {-end, side}}};
}

Point in_world(In pose, Point local) {
  const double cosine = std::cos(pose[2]);
  const double sine = std::sin(pose[2]);
  return {pose[0] + local.x * cosine - local.y * sine, pose[1] + local.x * sine + local.y * cosine};
}

std::vector<Parameter> RobotModel::parameters() {
  return {{.name = "max_speed",
           .default_value = 0.22,
           .range = kPositive,
           .unit = "m/s",
           .help = "The limit on the speed, forwards and backwards."},
          {.name = "max_turn_rate",
           .default_value = 2.84,
           .range = kPositive,
           .unit = "rad/s",
           .help = "The limit on the turn rate."},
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

RobotModel::RobotModel(const Settings& settings, RobotShape shape)
    : Model(robot_info(settings)),
      shape_(shape),
      gain_(settings.real("nominal_gain")),
      position_tolerance_(settings.real("position_tolerance")),
      heading_tolerance_(settings.real("heading_tolerance")) {}

void RobotModel::dynamics(In state, In action, Out rate) const {
  const auto [cosine, sine] = direction_of(state[2]);
  rate[0] = action[0] * cosine;
  rate[1] = action[0] * sine;
  rate[2] = action[1];
}

void RobotModel::linearize(In state, In action, Out rate, Out by_state, Out by_action) const {
  const auto [cosine, sine] = direction_of(state[2]);
  const double v = action[0];
  std::ranges::copy(std::array{v * cosine, v * sine, action[1]}, rate.begin());
  std::ranges::copy(std::array{0.0, 0.0, -v * sine, 0.0, 0.0, v * cosine, 0.0, 0.0, 0.0},
                    by_state.begin());
  std::ranges::copy(std::array{cosine, 0.0, sine, 0.0, 0.0, 1.0}, by_action.begin());
}

void RobotModel::error_frame(In target, Out matrix) const {
  const double cosine = std::cos(target[2]);
  const double sine = std::sin(target[2]);
  std::ranges::copy(std::array{cosine, sine, 0.0, -sine, cosine, 0.0, 0.0, 0.0, 1.0},
                    matrix.begin());
}

void RobotModel::nominal_action(In error, In /*target*/, Out action) const {
  const IntegratorView view = as_integrator(error);
  const auto [u1, u2] = integrator_policy(view.z, gain_);
  action[0] = u2 - u1 * view.aside;
  action[1] = u1;
  scale_into_limits(info(), action);
}

bool RobotModel::arrived(In error) const {
  return error[0] * error[0] + error[1] * error[1] < position_tolerance_ * position_tolerance_ &&
         std::abs(error[2]) < heading_tolerance_;
}

double RobotModel::lyapunov(In error) const {
  return integrator_lyapunov(as_integrator(error).z);
}

void RobotModel::draw_body(Canvas& canvas, In state) const {
  const auto at = [&](double ahead, double aside) { return in_world(state, {ahead, aside}); };
  const double end = shape_.length / 2;
  const double edge = shape_.width / 2;
  const double side = kChassisShare * edge;
  const double wheel = shape_.wheel_radius;
  canvas.polygon(std::array{at(-end, -side), at(wheel, -side), at(end, -side / 2),
                            at(end, side / 2), at(wheel, side), at(-end, side)},
                 Ink::body);
  for (const double sign : {-1.0, 1.0}) {
    canvas.polygon(std::array{at(-wheel, sign * side), at(wheel, sign * side),
                              at(wheel, sign * edge), at(-wheel, sign * edge)},
                   Ink::detail);
  }
  canvas.polygon(std::array{at(0.7 * end, 0), at(0, edge / 4), at(0, -edge / 4)}, Ink::detail);
}

void RobotModel::draw_surroundings(Canvas& canvas, In target) const {
  constexpr double kWedgeLength = 0.16;
  const Point center = position(target);
  const double ahead = kWedgeLength * std::cos(heading_tolerance_);
  const double aside = kWedgeLength * std::sin(heading_tolerance_);
  canvas.circle(center, position_tolerance_, Ink::tolerance);
  canvas.polygon(
      std::array{center, in_world(target, {ahead, aside}), in_world(target, {ahead, -aside})},
      Ink::tolerance);
}

}  // namespace calf::environments
