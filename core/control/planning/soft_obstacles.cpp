#include "core/control/planning/soft_obstacles.hpp"

namespace calf {
namespace {

// These three are in the body's sizes.
constexpr double kInset = 0.04;
constexpr double kSpacing = 0.1;
constexpr double kRoom = 5;
constexpr double kMostLooks = 200;
constexpr double kShareAtEnds = 0.85;

/// A corner keeps only its nearest approach, and a new one takes the place of the furthest.
void consider(SoftObstacles::ConstraintRows& rows, const SoftObstacles::ConstraintRow& entry) {
  using ConstraintRow = SoftObstacles::ConstraintRow;
  auto* place = std::ranges::find_if(rows, [&](const ConstraintRow& other) {
    return other.obstacle == entry.obstacle && other.corner == entry.corner;
  });
  if (place == rows.end()) place = std::ranges::max_element(rows, {}, &ConstraintRow::slack);
  if (entry.slack < place->slack) *place = entry;
}

}  // namespace

SoftObstacles::SoftObstacles(const PlanningTask& task)
    : task_(task), surroundings_(task.surroundings()) {
  if (empty()) return;
  const double sweep = task.agility().speed * task.sampling_time();
  looks_in_sample_ = sweep > 0 ? sweep / (kSpacing * task.body_size()) : 1;
  keep_margin(0);
}

void SoftObstacles::keep_margin(double margin) {
  surroundings_.set_margins(std::max(margin, surroundings_.clearance()) +
                            kInset * task_.body_size());
  make_room_for(task_.task().target());
}

void SoftObstacles::make_room_for(In state) {
  surroundings_.make_room_for(state, kShareAtEnds);
}

void SoftObstacles::widen(In start) {
  surroundings_.narrow_margins(-kInset * task_.body_size());
  for (const In end : {start, task_.task().target()}) make_room_for(end);
}

double SoftObstacles::room() const {
  return kRoom * task_.body_size();
}

SoftObstacles::ConstraintRows SoftObstacles::nearest(In from, In to, In end_rate, int samples,
                                                     double range) const {
  const Pose first = surroundings_.pose_of(from);
  const Pose last = surroundings_.pose_of(to);
  const Pose rate = surroundings_.pose_of(end_rate);
  const double seconds = samples * task_.sampling_time();
  const auto pose_at = [&](double back) {
    const double bend = square(back);
    const double lead = (back - bend) * seconds;
    return Pose{last.place + bend * (first.place - last.place) - lead * rate.place,
                last.heading + bend * (first.heading - last.heading) - lead * rate.heading};
  };
  // A turn on the spot moves the corners too, so short stages are looked at in each sample.
  const int looks = static_cast<int>(std::min(
      kMostLooks, std::max(ceiling(samples * looks_in_sample_), std::min(samples, 8) + 0.0)));

  ConstraintRows rows;
  Pose measured = last;
  double spare = 0;
  for (int look = 0; look < looks; ++look) {
    const double back = static_cast<double>(look) / looks;
    const Pose pose = pose_at(back);
    if (surroundings_.sweep(measured, pose) < spare) continue;
    const auto visit = [&](std::size_t index, const Approach& near) {
      const double slack = near.gap - surroundings_.margin(index);
      if (slack >= range) return;
      const Point arm = near.point - pose.place;
      const Pose slope{near.normal, arm.x * near.normal.y - arm.y * near.normal.x};
      consider(rows, {index, near.corner, slack, near.gap, back, slope});
    };
    measured = pose;
    spare =
        surroundings_.visit_approaches(pose, std::max(range, task_.body_size() / 2), visit) - range;
  }
  return rows;
}

}  // namespace calf
