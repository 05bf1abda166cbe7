// Limits that are no box: obstacles in the plane, actions that share a limit, and slow actuators.
#pragma once

#include <calf/drawing.hpp>

namespace calf {

/// All that lies within `radius` of a convex polygon. One corner makes a disc.
struct Outline {
  static constexpr std::size_t kMostCorners = 16;

  std::vector<Point> corners;  ///< Anticlockwise.
  double radius = 0;
};

/// How slowly a plant takes up the velocity that its model has at once. OwnActuators says the same
/// for any system, and takes precedence.
struct Braking {
  double delay = 0;
  double acceleration = kInfinity;
  double turn_acceleration = kInfinity;

  bool operator==(const Braking&) const = default;
};

/// Optional, for a Model whose states have the roles `x` and `y`. The shield and the planners keep
/// its body clear of these obstacles, and a touch counts as a breach.
class Obstructed {
 public:
  virtual ~Obstructed() = default;
  virtual std::span<const Outline> obstacles() const = 0;

  /// About the position. It turns with the state whose role is `heading`, if there is one.
  virtual Outline body() const = 0;

  /// The gap to keep, for what the plant does that the model does not foresee.
  virtual double clearance() const { return 0; }

  /// The lab predicts with actuators that have this delay and these accelerations.
  virtual Braking braking() const { return {}; }
};

/// Optional, for a Model whose actions share limits, as the speed and the turn rate share two
/// wheels. The lab scales an action that passes one towards zero, which must be allowed.
class CoupledActions {
 public:
  virtual ~CoupledActions() = default;

  /// A row c for each limit c·u ≤ 1.
  virtual In action_couplings() const = 0;
};

/// What lies between a command and the action that the equations get. The command arrives after
/// `delay` seconds, and the action a then follows it: ȧ = (command − a)/lag, within ±`slew_rate`.
struct Actuator {
  double delay = 0;
  double lag = 0;
  double slew_rate = kInfinity;

  bool operator==(const Actuator&) const = default;
};

/// Optional, for a Model whose Plant has slow actuators that `dynamics` leaves out. The lab
/// predicts with them, and does not apply them to the plant a second time.
class OwnActuators {
 public:
  virtual ~OwnActuators() = default;
  virtual std::vector<Actuator> own_actuators() const = 0;  ///< One for each action, or none.
};

}  // namespace calf
