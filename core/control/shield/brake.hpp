#pragma once

#include "core/control/analysis/planning_task.hpp"

namespace calf {

/// Keeps track of momentum that the plant has and its model lacks, and slows the body while it can
/// still stop short of the obstacles. It works from the commands, as differences of noisy poses
/// would say little.
class Brake {
 public:
  explicit Brake(const PlanningTask& task) : task_(task), braking_(task.braking()) {}

  void reset() { velocity_ = {}; }

  /// Weakens `action` if need be, and returns whether it did. `doubt` is how far a gap may be off.
  bool restrain(In state, Out action, double doubt);

 private:
  Pose commanded(In state, In action) const;
  Pose ramped(const Pose& velocity, const Pose& goal, double seconds) const;
  double least_gap(In state, const Pose& goal) const;

  const PlanningTask& task_;
  Braking braking_;
  Pose velocity_;  ///< In the body's frame.
};

}  // namespace calf
