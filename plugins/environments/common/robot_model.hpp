#pragma once

#include <calf/environment.hpp>

namespace calf::environments {

/// The robot's outline in metres, by default the TurtleBot3 Burger's. The axle is at its middle.
struct RobotShape {
  double length = 0.138;
  double width = 0.178;
  double wheel_radius = 0.033;

  /// The convex hull of the chassis and the wheels, with x pointing ahead.
  std::array<Point, 8> hull() const;
};

/// The point that lies `local.x` ahead of a pose and `local.y` to its left.
Point in_world(In pose, Point local);

/// The three-wheel robot (ẋ, ẏ, θ̇) = (v cos θ, v sin θ, ω): one model for all the robot plants.
/// Its error is the pose seen from the target's frame.
class RobotModel : public Model, public LyapunovFunction, public Drawing {
 public:
  static std::vector<Parameter> parameters();
  explicit RobotModel(const Settings& settings, RobotShape shape = {});

  void dynamics(In state, In action, Out rate) const override;
  void linearize(In state, In action, Out rate, Out by_state, Out by_action) const override;
  void error_frame(In target, Out matrix) const override;
  void nominal_action(In error, In target, Out action) const override;
  bool arrived(In error) const override;
  double lyapunov(In error) const override;

  Point position(In state) const override { return {state[0], state[1]}; }
  void draw_body(Canvas& canvas, In state) const override;
  void draw_surroundings(Canvas& canvas, In target) const override;

 private:
  RobotShape shape_;
  double gain_;
  double position_tolerance_;
  double heading_tolerance_;
};

}  // namespace calf::environments
