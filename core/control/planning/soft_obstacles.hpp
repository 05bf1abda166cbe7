#pragma once

#include "core/control/analysis/planning_task.hpp"

namespace calf {

/// The obstacles as soft constraints. Within a stage the body is taken to follow a parabola.
class SoftObstacles {
 public:
  static constexpr std::size_t kRows = 6;

  /// Where, in a stage, one corner comes nearest to one obstacle or to the body.
  struct ConstraintRow {
    std::size_t obstacle = 0;
    std::size_t corner = 0;
    double slack = kInfinity;  ///< The gap less the margin.
    double gap = kInfinity;
    double back = 0;  ///< The share of the stage that is then left.
    Pose slope;       ///< Of the gap, by the pose.
  };
  using ConstraintRows = std::array<ConstraintRow, kRows>;

  explicit SoftObstacles(const PlanningTask& task);

  bool empty() const { return surroundings_.empty(); }
  const Surroundings& surroundings() const { return surroundings_; }

  /// Sets the soft constraint a little beyond the clearance, or beyond `margin` if that is more.
  void keep_margin(double margin);

  /// Until the next margin, it gives way to an obstacle that is already nearer at `state`.
  void make_room_for(In state);

  /// Likewise sets the soft constraint a little further out, but for the target and `start`.
  void widen(In start);

  /// The length by which it measures a violation.
  double room() const;

  /// Those with the least slack under `range`. The others are left with an infinite one.
  ConstraintRows nearest(In from, In to, In end_rate, int samples, double range) const;

 private:
  const PlanningTask& task_;
  Surroundings surroundings_;
  double looks_in_sample_ = 1;
};

}  // namespace calf
