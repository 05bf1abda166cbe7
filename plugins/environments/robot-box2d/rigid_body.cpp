#include "plugins/environments/robot-box2d/rigid_body.hpp"

#include <mutex>
#include <numbers>

#include "core/control/obstacles/convex.hpp"

namespace calf::environments {
namespace {

/// Box2D's tolerances suit bodies of a few units. At this scale its contact slop is 0.25 mm.
constexpr double kUnitsPerMetre = 20;
constexpr double kRoamingDistance = 0.5;  ///< From Box2D's origin, before that is moved.
constexpr double kDeepestTouch = 0.002;   ///< Any further into an obstacle is an overlap.
constexpr double kParting = 0.005;        ///< A narrower gap does not end a contact.
constexpr int kVelocityIterations = 10;
constexpr int kPositionIterations = 4;

constexpr double kGravity = 9.81;
constexpr double kCasterPlace = 0.4;  ///< Behind the axle, as a share of the length.
constexpr double kCasterLoad = 0.1;   ///< As a share of the weight.
constexpr double kCasterDrag = 0.04;  ///< Its rolling resistance, as a share of its load.
constexpr float kObstacleFriction = 0.3F;

/// A length, or anything in proportion to one, such as a speed or a force.
float to_units(double metres) {
  return static_cast<float>(metres * kUnitsPerMetre);
}

b2Vec2 to_units(Point point) {
  return {to_units(point.x), to_units(point.y)};
}

void attach(b2Body* body, const b2Shape& shape) {
  b2FixtureDef fixture;
  fixture.shape = &shape;
  fixture.friction = kObstacleFriction;
  body->CreateFixture(&fixture);
}

/// Box2D fills a global table at its first contact, without a lock. This makes that contact.
void fill_contact_table() {
  b2World world({0, 0});
  b2BodyDef body;
  body.type = b2_dynamicBody;
  b2CircleShape disc;
  disc.m_radius = 1;
  attach(world.CreateBody(&body), disc);
  attach(world.CreateBody(&body), disc);
  world.Step(0, 0, 0);
}

}  // namespace

RigidBody::RigidBody(const BodyDesign& design, const Pose& pose)
    : design_(design),
      pose_(pose),
      floor_(add_body(b2_staticBody)),
      chassis_(add_body(b2_dynamicBody)) {
  static std::once_flag contact_table;
  std::call_once(contact_table, fill_contact_table);
  // Continuous collision updates global counters, which would race between worlds. A step is far
  // too short for the robot to jump a wall.
  world_.SetContinuousPhysics(false);
  world_.SetAllowSleeping(false);

  add_chassis();
  wheels_ = {add_wheel(design.wheel_separation / 2), add_wheel(-design.wheel_separation / 2)};
  for (const Obstacle& obstacle : design.obstacles) add_obstacle(obstacle);
}

b2Body* RigidBody::add_body(b2BodyType type) {
  b2BodyDef body;
  body.type = type;
  return world_.CreateBody(&body);
}

void RigidBody::add_chassis() {
  const RobotShape& shape = design_.shape;
  const Outline outline = shape.outline();
  std::vector<b2Vec2> corners;
  corners.reserve(outline.corners.size());
  for (const Point corner : outline.corners) corners.push_back(to_units(corner));
  b2PolygonShape hull;
  hull.Set(corners.data(), static_cast<int>(corners.size()));
  hull.m_radius = 0;  // A polygon's skin serves continuous collision alone.
  attach(chassis_, hull);

  // A uniform plate, centred where the caster gets its share of the weight.
  const double caster = -kCasterPlace * shape.length;
  const double center = kCasterLoad * caster;
  const double gyration = (shape.length * shape.length + shape.width * shape.width) / 12;
  const b2MassData mass{static_cast<float>(design_.mass), to_units(Point{center, 0}),
                        to_units(design_.mass * (gyration + center * center) * kUnitsPerMetre)};
  chassis_->SetMassData(&mass);
  const double drag = std::min(kCasterDrag, design_.floor_friction);
  add_friction(floor_, {caster, 0}, drag * kCasterLoad * design_.mass * kGravity);
}

void RigidBody::add_friction(b2Body* ground, Point on_chassis, double newtons) {
  b2FrictionJointDef friction;
  friction.bodyA = ground;
  friction.bodyB = chassis_;
  friction.localAnchorB = to_units(on_chassis);
  friction.maxForce = to_units(newtons);
  world_.CreateJoint(&friction);
}

RigidBody::Wheel RigidBody::add_wheel(double aside) {
  // The gearing is matched to the load: the two drives have as much inertia as the robot.
  b2Body* tread = add_body(b2_dynamicBody);
  const b2MassData mass{static_cast<float>(design_.mass / 2), {0, 0}, 0};
  tread->SetMassData(&mass);
  add_friction(tread, {0, aside},
               design_.floor_friction * (1 - kCasterLoad) / 2 * design_.mass * kGravity);

  b2PrismaticJointDef motor;
  motor.bodyA = floor_;
  motor.bodyB = tread;
  motor.enableMotor = true;
  motor.maxMotorForce = to_units(design_.max_torque / design_.wheel_radius);
  return {aside, tread, static_cast<b2PrismaticJoint*>(world_.CreateJoint(&motor))};
}

void RigidBody::add_obstacle(const Obstacle& obstacle) {
  b2Body* body = obstacles_.emplace_back(add_body(b2_staticBody));
  body->GetUserData().pointer = obstacles_.size() - 1;
  if (obstacle.round) {
    b2CircleShape disc;
    disc.m_radius = to_units(obstacle.half_length);
    return attach(body, disc);
  }
  b2PolygonShape box;
  box.SetAsBox(to_units(obstacle.half_length), to_units(obstacle.half_width));
  box.m_radius = 0;
  attach(body, box);
}

b2Vec2 RigidBody::in_box2d(Point point) const {
  constexpr double kOutOfReach = 1e4;
  return to_units(Point{std::clamp(point.x - origin_.x, -kOutOfReach, kOutOfReach),
                        std::clamp(point.y - origin_.y, -kOutOfReach, kOutOfReach)});
}

/// Puts Box2D's bodies at the pose's position, turned to `heading`.
void RigidBody::lay_out(double heading) {
  if (!std::isfinite(pose_[0] + pose_[1] + heading)) {
    throw std::runtime_error("the robot's pose is not finite");
  }
  if (std::abs(pose_[0] - origin_.x) + std::abs(pose_[1] - origin_.y) > kRoamingDistance) {
    origin_ = {pose_[0], pose_[1]};
    for (std::size_t i = 0; const Obstacle& obstacle : design_.obstacles) {
      obstacles_[i++]->SetTransform(in_box2d(obstacle.center), static_cast<float>(obstacle.angle));
    }
  }
  const b2Vec2 position = in_box2d({pose_[0], pose_[1]});
  const auto angle = static_cast<float>(std::remainder(heading, 2 * std::numbers::pi));
  for (b2Body* body : {floor_, chassis_, wheels_[0].tread, wheels_[1].tread}) {
    body->SetTransform(position, angle);
  }
}

void RigidBody::step(double seconds, In set_point, In drift) {
  // The wheels roll along the heading of mid-step, which makes arcs right to second order.
  lay_out(pose_[2] + chassis_->GetAngularVelocity() * seconds / 2);
  const b2Vec2 ahead = floor_->GetWorldVector({1, 0});
  const auto loop_gain = static_cast<float>(seconds / (seconds + design_.speed_loop_time));
  for (const Wheel& wheel : wheels_) {
    const float wanted = to_units(std::clamp(set_point[0] - wheel.aside * set_point[1],
                                             -design_.max_rim_speed, design_.max_rim_speed));
    wheel.motor->SetMotorSpeed(wheel.rim_speed + loop_gain * (wanted - wheel.rim_speed));
    wheel.tread->SetLinearVelocity(wheel.rim_speed * ahead);
  }

  const b2Vec2 center = chassis_->GetWorldCenter();
  const float angle = chassis_->GetAngle();
  const auto step = static_cast<float>(seconds);
  world_.Step(step, kVelocityIterations, kPositionIterations);
  for (Wheel& wheel : wheels_) wheel.rim_speed = b2Dot(wheel.tread->GetLinearVelocity(), ahead);
  collect_contacts();

  // In contact, Box2D also pushes the body out of the obstacle, which no velocity shows.
  const bool free = contacts_.empty();
  const float turn = free ? step * chassis_->GetAngularVelocity() : chassis_->GetAngle() - angle;
  const b2Vec2 center_shift =
      free ? step * chassis_->GetLinearVelocity() : chassis_->GetWorldCenter() - center;
  const b2Vec2 shift =
      center_shift - b2Cross(turn, floor_->GetWorldVector(chassis_->GetLocalCenter()));
  pose_[0] += shift.x / kUnitsPerMetre + seconds * drift[0];
  pose_[1] += shift.y / kUnitsPerMetre + seconds * drift[1];
  pose_[2] += turn + seconds * drift[2];
  count_contacts();
}

/// Box2D begins a new contact after the least gap, so a body that leans on a wall would count many.
void RigidBody::count_contacts() {
  std::erase_if(leaned_on_, [&](std::size_t index) {
    const Convex shape(design_.shape.outline());
    Convex placed = shape;
    placed.place(shape, {{pose_[0], pose_[1]}, pose_[2]});
    Convex::Approaches near;
    return placed.approaches_to(Convex(design_.obstacles[index].outline()), kParting, near) == 0;
  });
  for (b2ContactEdge* edge = chassis_->GetContactList(); edge; edge = edge->next) {
    const std::size_t index = edge->other->GetUserData().pointer;
    if (!edge->contact->IsTouching() || std::ranges::count(leaned_on_, index) > 0) continue;
    leaned_on_.push_back(index);
    ++contacts_begun_;
  }
}

/// Returns how far the body is inside an obstacle, in metres.
double RigidBody::collect_contacts() {
  contacts_.clear();
  double depth = 0;
  for (const b2Contact* contact = world_.GetContactList(); contact; contact = contact->GetNext()) {
    b2WorldManifold manifold;
    contact->GetWorldManifold(&manifold);
    for (int i = 0; i < contact->GetManifold()->pointCount; ++i) {
      contacts_.push_back({origin_.x + manifold.points[i].x / kUnitsPerMetre,
                           origin_.y + manifold.points[i].y / kUnitsPerMetre});
      depth = std::max(depth, -manifold.separations[i] / kUnitsPerMetre);
    }
  }
  return depth;
}

bool RigidBody::move_to(const Pose& pose) {
  const auto fits_at = [&](const Pose& place) {
    pose_ = place;
    lay_out(place[2]);
    world_.Step(0, 0, 0);
    return collect_contacts() <= kDeepestTouch;
  };
  const Pose before = pose_;
  if (fits_at(pose)) return true;
  fits_at(before);
  return false;
}

}  // namespace calf::environments
