#pragma once

#include "core/control/obstacles/swept_check.hpp"
#include "core/control/problem/scales.hpp"

namespace calf {

/// The constraints g(x, u, t) ≤ 0 on a task's motion: the states' limits and the obstacles. Those
/// on the action alone are the ActionSet's, which every action is brought into.
class Constraints {
 public:
  /// Names a constraint: a state's limits, or else the obstacles.
  using Row = std::optional<std::size_t>;

  Constraints(const Task& task, const Scales& scales);

  /// From now on a limit counts as passed `margins` sooner, and so does a gap under `gap`. The
  /// margins leave room at the two states where the system has to be.
  void tighten(In margins, double gap, In start, In rest);

  /// Follows one motion, a sample at a time.
  class Check {
   public:
    Check(const Constraints& constraints, In start)
        : constraints_(constraints), swept_(constraints.surroundings_, start) {}

    /// For Motion to widen, so that it holds the sample's whole motion. Empty if nothing needs it.
    std::span<Interval> begin_sample(In state);

    /// After each integration step.
    void visit(In state) {
      if (!constraints_.surroundings_.empty()) visit_among_obstacles(state);
    }

    /// By how many tolerances the sample broke the tightened constraints. Zero if it kept them.
    double end_sample();

    Row first_broken() const { return first_broken_; }

    /// Whether it broke a constraint itself, and not only its margin.
    bool has_breached() const { return has_breached_ || swept_.has_touched(); }

   private:
    void visit_among_obstacles(In state);
    void note(double violation, Row row);

    const Constraints& constraints_;
    SweptCheck swept_;
    std::array<Interval, kMaxDimension> extent_;
    double violation_ = 0;
    Row first_broken_;
    bool has_broken_ = false;
    bool has_breached_ = false;
  };

 private:
  std::span<const Limit> limits_;
  std::vector<Limit> tightened_;
  std::vector<std::size_t> limited_;
  Vector tolerance_;
  Surroundings surroundings_;
};

}  // namespace calf
