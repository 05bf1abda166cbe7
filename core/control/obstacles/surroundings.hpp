#pragma once

#include <optional>
#include <utility>

#include <calf/environment.hpp>

#include "core/control/obstacles/convex.hpp"
#include "core/control/work.hpp"

namespace calf {

/// A model's body among its obstacles, each of which has a margin: the gap that is to be kept to
/// it. At first the margins are zero. Even its constant functions serve one thread at a time.
class Surroundings {
 public:
  /// The least gap, and the least that a gap exceeds its margin by. Large ones may be understated.
  struct Room {
    double gap = kInfinity;
    double slack = kInfinity;
  };

  /// Throws std::runtime_error if the model's outlines are unsound, or if it has no position.
  explicit Surroundings(const Model& model);

  bool empty() const { return obstacles_.empty(); }
  std::size_t size() const { return obstacles_.size(); }
  const Convex& obstacle(std::size_t index) const { return obstacles_[index].shape; }
  const Convex& body() const { return body_; }
  double clearance() const { return clearance_; }

  /// From the position to the body's furthest point.
  double reach() const { return reach_; }

  std::size_t x() const { return x_; }
  std::size_t y() const { return y_; }
  std::optional<std::size_t> heading() const { return heading_; }
  Pose pose_of(In state) const { return {{state[x_], state[y_]}, heading_ ? state[*heading_] : 0}; }

  /// No point of the body moves further than this between two poses.
  double sweep(const Pose& from, const Pose& to) const {
    return length_of(to.place - from.place) + reach_ * std::abs(to.heading - from.heading);
  }

  double margin(std::size_t index) const { return obstacles_[index].margin; }
  void set_margins(double gap);
  void narrow_margins(double by);

  /// Leaves no margin above `share` of its gap at a state where the body has to be.
  void make_room_for(In state, double share);

  Room room_at(const Pose& pose) const;
  double gap_to(std::size_t index, const Pose& pose) const;
  bool touches(In state) const { return !empty() && !(room_at(pose_of(state)).gap > 0); }

  /// Calls visit(index, approach) for each approach that is within `range` of its margin. Returns a
  /// lower bound on the slack.
  template <class Visit>
  double visit_approaches(const Pose& pose, double range, const Visit& visit) const {
    double least = kInfinity;
    bool is_placed = false;
    count_work(obstacles_.size() / 2);
    for (std::size_t index = 0; index < obstacles_.size(); ++index) {
      const Obstacle& one = obstacles_[index];
      double slack = one.bounds.distance_to(pose.place) - reach_ - one.margin;
      if (slack < range) {
        if (!std::exchange(is_placed, true)) placed_.place(body_, pose);
        count_work(10);
        slack = range;
        const std::size_t count = placed_.approaches_to(one.shape, one.margin + range, found_);
        for (const Approach& approach : std::span(found_).first(count)) {
          slack = std::min(slack, approach.gap - one.margin);
          visit(index, approach);
        }
      }
      least = std::min(least, slack);
    }
    return least;
  }

 private:
  struct Obstacle {
    Bounds bounds;
    double margin = 0;
    Convex shape;
  };

  std::vector<Obstacle> obstacles_;
  Convex body_{{{Point{}}}};
  mutable Convex placed_ = body_;
  mutable Convex::Approaches found_;
  double reach_ = 0;
  double clearance_ = 0;
  std::size_t x_ = 0;
  std::size_t y_ = 0;
  std::optional<std::size_t> heading_;
};

inline bool has_obstacles(const Model& model) {
  const auto* obstructed = dynamic_cast<const Obstructed*>(&model);
  return obstructed && !obstructed->obstacles().empty();
}

}  // namespace calf
