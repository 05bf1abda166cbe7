#pragma once

#include <box2d/box2d.h>

#include "plugins/environments/common/obstacles.hpp"
#include "plugins/environments/common/robot_model.hpp"

namespace calf::environments {

using Pose = std::array<double, 3>;

struct BodyDesign {
  RobotShape shape;
  double wheel_radius = 0;
  double max_rim_speed = 0;
  double mass = 0;
  double wheel_separation = 0;
  double max_torque = 0;
  double speed_loop_time = 0;
  double floor_friction = 0;
  std::vector<Obstacle> obstacles;
};

/// The robot's mechanics, in a Box2D world of its own.
///
/// Box2D works in single precision, so it is trusted with velocities and contacts alone. The pose
/// is summed in double precision, and the world is laid out around the robot.
class RigidBody {
 public:
  static constexpr double kLongestStep = 0.005;

  /// At rest. `design` must outlive the body.
  RigidBody(const BodyDesign& design, const Pose& pose);

  /// The wheels' loops follow the speed and turn rate in `set_point`. `drift` is added to the
  /// pose's rate.
  void step(double seconds, In set_point, In drift);

  const Pose& pose() const { return pose_; }

  /// Returns false, and stays where it is, if an obstacle is in the way at `pose`.
  bool move_to(const Pose& pose);

  /// Where the body touched an obstacle in the last step.
  const std::vector<Point>& contacts() const { return contacts_; }
  int contacts_begun() const { return contacts_begun_; }

 private:
  /// Seen from above, a wheel is a tread that slides along the heading at the rim's speed. A motor
  /// drives the tread, and friction between it and the chassis stands for the tyre's grip.
  struct Wheel {
    double aside = 0;  ///< Metres to the left of the axle's middle.
    b2Body* tread = nullptr;
    b2PrismaticJoint* motor = nullptr;
    float rim_speed = 0;
  };

  b2Body* add_body(b2BodyType type);
  void add_chassis();
  void add_friction(b2Body* ground, Point on_chassis, double newtons);
  Wheel add_wheel(double aside);
  void add_obstacle(const Obstacle& obstacle);

  b2Vec2 in_box2d(Point point) const;
  void lay_out(double heading);
  double collect_contacts();
  void count_contacts();

  const BodyDesign& design_;
  Pose pose_;
  Point origin_{kInfinity, kInfinity};  ///< Where Box2D's origin is in the world.
  b2World world_{b2Vec2(0, 0)};
  b2Body* floor_;  ///< The patch under the robot, turned to its heading.
  b2Body* chassis_;
  std::array<Wheel, 2> wheels_;
  std::vector<b2Body*> obstacles_;
  std::vector<Point> contacts_;
  std::vector<std::size_t> leaned_on_;  ///< The obstacles that it has touched, and not yet left.
  int contacts_begun_ = 0;
};

}  // namespace calf::environments
