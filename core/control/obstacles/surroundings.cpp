#include "core/control/obstacles/surroundings.hpp"

namespace calf {
namespace {

std::optional<std::size_t> state_with(const Model& model, Role role) {
  const std::vector<StateVariable>& states = model.info().states;
  const auto found = std::ranges::find(states, role, &StateVariable::role);
  if (found == states.end()) return std::nullopt;
  return static_cast<std::size_t>(found - states.begin());
}

}  // namespace

Surroundings::Surroundings(const Model& model) {
  if (!has_obstacles(model)) return;
  const auto& obstructed = dynamic_cast<const Obstructed&>(model);
  const std::optional<std::size_t> x = state_with(model, Role::x);
  const std::optional<std::size_t> y = state_with(model, Role::y);
  if (!x || !y) throw std::runtime_error("it has obstacles, but no states with the roles x and y");
  x_ = *x;
  y_ = *y;
  heading_ = state_with(model, Role::heading);
  placed_ = body_ = Convex(obstructed.body());
  clearance_ = std::fmax(0, obstructed.clearance());
  for (const Point corner : body_.corners()) {
    reach_ = std::max(reach_, length_of(corner) + body_.radius());
  }
  for (const Outline& outline : obstructed.obstacles()) {
    const Convex shape(outline);
    obstacles_.push_back({shape.bounds(), 0, shape});
  }
}

void Surroundings::set_margins(double gap) {
  for (Obstacle& one : obstacles_) one.margin = gap;
}

void Surroundings::narrow_margins(double by) {
  for (Obstacle& one : obstacles_) one.margin = std::max(0.0, one.margin - by);
}

void Surroundings::make_room_for(In state, double share) {
  const Pose pose = pose_of(state);
  for (std::size_t index = 0; index < obstacles_.size(); ++index) {
    Obstacle& one = obstacles_[index];
    if (share * (one.bounds.distance_to(pose.place) - reach_) > one.margin) continue;
    one.margin = std::clamp(share * gap_to(index, pose), 0.0, one.margin);
  }
}

double Surroundings::gap_to(std::size_t index, const Pose& pose) const {
  placed_.place(body_, pose);
  double gap = kInfinity;
  const std::size_t count = placed_.approaches_to(obstacles_[index].shape, kInfinity, found_);
  for (const Approach& approach : std::span(found_).first(count)) gap = std::min(gap, approach.gap);
  return gap;
}

Surroundings::Room Surroundings::room_at(const Pose& pose) const {
  const double range = reach_ / 2 + clearance_;
  Room room{.gap = range};
  room.slack = visit_approaches(pose, range, [&](std::size_t /*index*/, const Approach& approach) {
    room.gap = std::min(room.gap, approach.gap);
  });
  room.gap = std::max(room.gap, room.slack);
  return room;
}

}  // namespace calf
