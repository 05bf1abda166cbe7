#include "plugins/environments/common/robot_model.hpp"

#include "plugins/environments/common/integrator_law.hpp"
#include "plugins/environments/common/obstacles.hpp"

namespace calf::environments {
namespace {

/// The share of the robot's width that lies between its wheels.
constexpr double kChassisShare = 0.8;
constexpr double kWheelShare = 0.235;  ///< A drawn wheel's radius, as a share of the length.

ModelInfo robot_info(const Settings& settings) {
  const double speed = settings.real("max_speed");
  const double turn_rate = settings.real("max_turn_rate");
  const double reverse = settings.real("reverse_share") * speed;
  if (reverse == 0) {
    throw Refusal("reverse_share",
                  "its stabilizing policy parks by shunting, so the robot must be able "
                  "to reverse; allow it a little, such as 0.1");
  }
  return {.states = {{"x", "m", Role::x}, {"y", "m", Role::y}, {"heading", "rad", Role::heading}},
          .actions = {{"v", "m/s", -reverse, speed}, {"omega", "rad/s", -turn_rate, turn_rate}},
          .default_start = {0, 0, 0},
          .default_target = {1, 1, 1.5708},
          .default_weights = {10, 10, 10, 0, 0}};
}

/// Each rim moves at v ± ω·separation/2, and may not pass the top speed either way.
Numbers wheel_limits_of(const Settings& settings) {
  if (!settings.flag("wheel_limit")) return {};
  const double by_speed = 1 / settings.real("max_speed");
  const double by_turn = by_speed * settings.real("wheel_separation") / 2;
  return {by_speed, by_turn, by_speed, -by_turn, -by_speed, by_turn, -by_speed, -by_turn};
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

Point in_world(In pose, Point local) {
  const double cosine = std::cos(pose[2]);
  const double sine = std::sin(pose[2]);
  return {pose[0] + local.x * cosine - local.y * sine, pose[1] + local.x * sine + local.y * cosine};
}

RobotModel::RobotModel(const Settings& settings, std::vector<Actuator> actuators)
    : Model(robot_info(settings)),
      shape_(RobotShape::of(settings)),
      clearance_(settings.real("clearance")),
      actuators_(std::move(actuators)),
      wheel_limits_(wheel_limits_of(settings)),
      gain_(settings.real("nominal_gain")),
      position_tolerance_(settings.real("position_tolerance")),
      heading_tolerance_(settings.real("heading_tolerance")) {
  for (const Obstacle& obstacle : read_obstacles(settings))
    obstacles_.push_back(obstacle.outline());
}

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
  if (wheel_limits_.empty()) return;
  const double load =
      wheel_limits_[0] * std::abs(action[0]) + wheel_limits_[1] * std::abs(action[1]);
  for (double& part : action) part /= std::max(1.0, load);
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
  const double front = shape_.length - shape_.rear;
  const double edge = shape_.width / 2;
  const double side = kChassisShare * edge;
  const double wheel = std::min({kWheelShare * shape_.length, front, shape_.rear});
  canvas.polygon(std::array{at(-shape_.rear, -side), at(front, -side), at(front, side),
                            at(-shape_.rear, side)},
                 Ink::body);
  for (const double sign : {-1.0, 1.0}) {
    canvas.polygon(std::array{at(-wheel, sign * side), at(wheel, sign * side),
                              at(wheel, sign * edge), at(-wheel, sign * edge)},
                   Ink::detail);
  }
  const double base = front - shape_.length / 2;
  canvas.polygon(
      std::array{at(front - shape_.length / 10, 0), at(base, edge / 3), at(base, -edge / 3)},
      Ink::detail);
}

void RobotModel::draw_surroundings(Canvas& canvas, In target) const {
  constexpr double kWedgeLength = 0.16;
  for (const Outline& obstacle : obstacles_) {
    obstacle.radius > 0 ? canvas.circle(obstacle.corners[0], obstacle.radius, Ink::obstacle)
                        : canvas.polygon(obstacle.corners, Ink::obstacle);
  }
  const Point center = position(target);
  const double ahead = kWedgeLength * std::cos(heading_tolerance_);
  const double aside = kWedgeLength * std::sin(heading_tolerance_);
  canvas.circle(center, position_tolerance_, Ink::tolerance);
  canvas.polygon(
      std::array{center, in_world(target, {ahead, aside}), in_world(target, {ahead, -aside})},
      Ink::tolerance);
}

}  // namespace calf::environments
