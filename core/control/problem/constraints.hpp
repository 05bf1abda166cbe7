#pragma once

#include "core/control/obstacles/swept_check.hpp"
#include "core/control/problem/scales.hpp"

namespace calf {

/// The constraints g(x, u, t) ≤ 0 on a task's motion: the states' limits, a Formulation's bounds
/// and the obstacles. Every action is brought within its own limits and its rate, so those need no
/// check.
class Constraints {
 public:
  /// Names a constraint: a state's limits, or a bound, counted on from the states, or else the
  /// obstacles.
  using Row = std::optional<std::size_t>;

  Constraints(const Task& task, const Scales& scales);

  /// From now on a limit counts as passed `margins` sooner, and so does a gap under `gap`. The
  /// margins leave room at the two states where the system has to be.
  void tighten(In margins, double gap, In start, In rest);

  /// Of a row that is not the obstacles.
  const std::string& name_of(std::size_t row) const { return names_[row]; }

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

    /// Each bound's least slack in the sample.
    void note_bounds(In least) {
      std::copy_n(least.begin(), constraints_.bounds_.size(), slacks_.begin());
    }
    /// By how many tolerances the sample broke the tightened constraints. Zero if it kept them.
    double end_sample();

    // Over the latest sample.
    Interval extent(std::size_t state) const { return extent_[state]; }
    double least_slack(std::size_t bound) const { return slacks_[bound]; }
    double intrusion() const { return intrusion_; }  ///< Into an obstacle's margin.

    Row first_broken() const { return first_broken_; }

    /// Whether it broke a constraint itself, and not only its margin.
    bool has_breached() const { return has_breached_ || swept_.has_touched(); }

   private:
    void visit_among_obstacles(In state);
    void note(double violation, Row row);

    const Constraints& constraints_;
    SweptCheck swept_;
    std::array<Interval, kMaxDimension> extent_;
    std::array<double, Formulation::kMostRows> slacks_;
    double intrusion_ = 0;
    double violation_ = 0;
    Row first_broken_;
    bool has_broken_ = false;
    bool has_breached_ = false;
  };

 private:
  std::span<const Limit> limits_;
  std::vector<Limit> tightened_;
  std::vector<std::size_t> limited_;
  std::span<const Formulation::Bound> bounds_;
  Numbers bound_units_;  ///< Only to rank violations by.
  std::vector<std::string> names_;
  Vector tolerance_;
  Surroundings surroundings_;
};

}  // namespace calf
