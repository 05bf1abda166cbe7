#pragma once

#include "core/control/obstacles/surroundings.hpp"

namespace calf {

/// Follows a path among obstacles. It measures the room anew only once the body may have used it
/// up.
class SweptCheck {
 public:
  SweptCheck(const Surroundings& surroundings, In start)
      : surroundings_(surroundings), pose_(surroundings.pose_of(start)) {}

  /// How far the step to `state` passes a margin, or may have touched on its way. Zero if neither.
  double violation_to(In state) {
    const Pose before = std::exchange(pose_, surroundings_.pose_of(state));
    const double sweep = surroundings_.sweep(before, pose_);
    slack_ -= sweep;
    if (slack_ > 0) return 0;
    const Surroundings::Room room = surroundings_.room_at(pose_);
    slack_ = room.slack;
    has_touched_ = has_touched_ || room.gap <= 0;
    if (!(slack_ >= 0)) return std::isnan(slack_) ? 0 : -slack_;
    return room.gap > sweep ? 0 : dip_between(before, pose_, kMostHalvings);
  }

  bool has_touched() const { return has_touched_; }

 private:
  static constexpr int kMostHalvings = 6;

  /// The gap changes no faster than the body moves, so gaps that add up to the sweep leave no
  /// touch.
  double dip_between(const Pose& from, const Pose& to, int halvings) const {
    const double doubt = surroundings_.sweep(from, to) - surroundings_.room_at(from).gap -
                         surroundings_.room_at(to).gap;
    if (!(doubt > 0)) return 0;
    if (halvings == 0) return doubt / 2;
    const Pose middle{0.5 * (from.place + to.place), (from.heading + to.heading) / 2};
    const double first = dip_between(from, middle, halvings - 1);
    return first > 0 ? first : dip_between(middle, to, halvings - 1);
  }

  const Surroundings& surroundings_;
  Pose pose_;
  double slack_ = 0;
  bool has_touched_ = false;
};

}  // namespace calf
