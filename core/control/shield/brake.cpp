#include "core/control/shield/brake.hpp"

namespace calf {
namespace {

constexpr double kKeptShare = 0.7;  // Of a gap that is already under half the clearance.
constexpr int kLooks = 16;

Point turned(Point point, double angle) {
  return std::cos(angle) * point + std::sin(angle) * Point{-point.y, point.x};
}

}  // namespace

Pose Brake::commanded(In state, In action) const {
  Vector rate(state.size());
  task_.model().dynamics(state, action, rate);
  const Pose world = task_.surroundings().pose_of(rate);
  return {turned(world.place, -task_.surroundings().pose_of(state).heading), world.heading};
}

Pose Brake::ramped(const Pose& velocity, const Pose& goal, double seconds) const {
  const Point change = goal.place - velocity.place;
  const double share = std::fmin(1, braking_.acceleration * seconds / length_of(change));
  const double most = braking_.turn_acceleration * seconds;
  return {velocity.place + share * change,
          velocity.heading + std::clamp(goal.heading - velocity.heading, -most, most)};
}

/// On the way to rest, if the body heads for the velocity `goal` for one more sample.
double Brake::least_gap(In state, const Pose& goal) const {
  Pose pose = task_.surroundings().pose_of(state);
  Pose velocity = velocity_;
  double least = kInfinity;
  const auto move = [&](const Pose& next, double seconds) {
    const double turn = seconds * (velocity.heading + next.heading) / 2;
    pose = {pose.place + seconds / 2 * turned(velocity.place + next.place, pose.heading + turn / 2),
            pose.heading + turn};
    velocity = next;
    least = std::min(least, task_.surroundings().room_at(pose).gap);
  };
  for (int look = 0; look < 2; ++look) move(velocity, braking_.delay / 2);
  const double half = task_.sampling_time() / 2;
  for (int look = 0; look < 2; ++look) move(ramped(velocity, goal, half), half);
  const double stopping = std::max(length_of(velocity.place) / braking_.acceleration,
                                   std::abs(velocity.heading) / braking_.turn_acceleration);
  for (int look = 0; look < kLooks && stopping > 0; ++look) {
    move(ramped(velocity, {}, stopping / kLooks), stopping / kLooks);
  }
  return least;
}

bool Brake::restrain(In state, Out action, double doubt) {
  if (!task_.coasts_among_obstacles()) return false;
  const Surroundings& surroundings = task_.surroundings();
  const double gap = surroundings.room_at(surroundings.pose_of(state)).gap;
  const double wanted = std::min(std::max(kKeptShare * gap, std::min(gap, doubt)),
                                 std::max(surroundings.clearance() / 2, doubt));
  const Vector asked(action);
  const In hold = task_.terminal_controller().holding_action();
  for (const double share : {1.0, 0.5, 0.0}) {
    for (std::size_t a = 0; a < action.size(); ++a) action[a] = std::lerp(hold[a], asked[a], share);
    if (least_gap(state, commanded(state, action)) >= wanted) break;
  }
  velocity_ = ramped(velocity_, commanded(state, action), task_.sampling_time());
  return !std::ranges::equal(action, asked);
}

}  // namespace calf
