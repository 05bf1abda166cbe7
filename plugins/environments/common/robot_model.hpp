#pragma once

#include <calf/environment.hpp>

#include "plugins/environments/common/robot_parameters.hpp"

namespace calf::environments {

/// The point that lies `local.x` ahead of a pose and `local.y` to its left.
Point in_world(In pose, Point local);

/// The three-wheel robot (ẋ, ẏ, θ̇) = (v cos θ, v sin θ, ω): one model for all the robot plants.
/// Its error is the pose seen from the target's frame.
class RobotModel : public Model,
                   public LyapunovFunction,
                   public Drawing,
                   public Obstructed,
                   public CoupledActions,
                   public OwnActuators {
 public:
  /// Throws Refusal.
  explicit RobotModel(const Settings& settings, std::vector<Actuator> actuators = {});

  void dynamics(In state, In action, Out rate) const override;
  void linearize(In state, In action, Out rate, Out by_state, Out by_action) const override;
  void error_frame(In target, Out matrix) const override;
  void nominal_action(In error, In target, Out action) const override;
  bool arrived(In error) const override;
  double lyapunov(In error) const override;

  std::span<const Outline> obstacles() const override { return obstacles_; }
  Outline body() const override { return shape_.outline(); }
  double clearance() const override { return clearance_; }
  std::vector<Actuator> own_actuators() const override { return actuators_; }
  In action_couplings() const override { return wheel_limits_; }

  Point position(In state) const override { return {state[0], state[1]}; }
  void draw_body(Canvas& canvas, In state) const override;
  void draw_surroundings(Canvas& canvas, In target) const override;

 private:
  RobotShape shape_;
  std::vector<Outline> obstacles_;
  double clearance_;
  std::vector<Actuator> actuators_;
  Numbers wheel_limits_;
  double gain_;
  double position_tolerance_;
  double heading_tolerance_;
};

}  // namespace calf::environments
