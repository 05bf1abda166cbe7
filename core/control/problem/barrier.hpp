#pragma once

#include "core/control/vector.hpp"
#include "core/control/work.hpp"

namespace calf {

/// A cost force·d + ½·stiffness·d² on the change d of a constraint row's value, or of an action.
struct Spring {
  double force = 0;
  double stiffness = 0;
};

/// A primal-dual interior-point method for a quadratic programme with soft and hard bounds. Each
/// Newton step puts springs in place of the bounds, and leaves what is left to a Riccati sweep.
class Barrier {
 public:
  struct Options {
    double last_gap = 1e-3;  ///< The duality gap at which it ends, as a share of the cost.
    int most_sweeps = 30;
    /// Whether a soft bound begins with the force that it has, and not as one with room to spare.
    /// That takes fewer sweeps where a few bounds among very many are pressed on.
    bool is_warm = false;
  };

  void reserve(std::size_t bounds) { bounds_.reserve(bounds); }
  void clear() { bounds_.clear(); }
  /// sign·change ≤ room, for the change with that `index`, giving way by `compliance` times the
  /// force on it. `size` is a large change.
  void add(std::size_t index, double sign, double room, double size, double compliance) {
    constexpr double kLeastSlack = 0.1;
    bounds_.push_back({index, sign, room, compliance, std::max(room, kLeastSlack * size), 0});
  }

  /// What the soft bounds charge for these changes.
  double penalty(In changes) const {
    double sum = 0;
    for (const Bound& bound : bounds_) {
      const double violation = bound.sign * changes[bound.index] - bound.room;
      if (violation > 0 && bound.compliance > 0) sum += square(violation) / (2 * bound.compliance);
    }
    return sum;
  }

  bool are_kept(In changes) const {
    return std::ranges::all_of(bounds_, [&](const Bound& bound) {
      return bound.sign * changes[bound.index] <= bound.room;
    });
  }

  /// `sweep()` solves with `springs`, fills in `changes`, and returns the fall in cost with the
  /// bounds' penalty. This returns the last such fall.
  template <class Sweep>
  double solve(double cost, Options options, std::span<Spring> springs, In changes,
               const Sweep& sweep) {
    const auto count = static_cast<double>(bounds_.size());
    double gap = cost;
    for (Bound& bound : bounds_) {
      if (options.is_warm && bound.compliance > 0) {
        // slack = room + compliance·force, and slack·force is the barrier.
        const double product = bound.compliance * gap / count;
        const double larger =
            (std::abs(bound.room) + std::sqrt(square(bound.room) + 4 * product)) / 2;
        bound.slack = bound.room > 0 ? larger : product / larger;
      }
      bound.force = gap / count / bound.slack;
    }
    double unmet = 1;  // The share of the first infeasibility that is left.
    double centering = 0.1;
    double fall = 0;
    for (int round = 0; round < options.most_sweeps; ++round) {
      set_springs(centering * gap / count, springs);
      fall = sweep();
      const double share = move_bounds(changes);
      unmet *= 1 - share;
      centering = std::clamp(square(1 - share), 0.03, 0.5);
      gap = 0;
      for (const Bound& bound : bounds_) gap += bound.slack * bound.force;
      // A large step needs no exact solution, since the model is wrong by more.
      const double enough = std::max(options.last_gap * (cost - fall), 0.03 * fall);
      if (!(gap > enough) && unmet < 0.01 && share > 0.5) break;
      // With no work left, a step that removes most of the infeasibility will do.
      if (WorkBudget::is_spent() && unmet < 0.3) break;
    }
    return std::isfinite(fall) ? fall : 0;
  }

  /// Calls visit(index, force) for each bound, after `solve`.
  template <class Visit>
  void for_forces(const Visit& visit) const {
    for (const Bound& bound : bounds_) visit(bound.index, bound.force);
  }

 private:
  struct Bound {
    std::size_t index;
    double sign;
    double room;
    double compliance;
    double slack;
    double force;
    double weight = 0;  ///< In a Newton step its force is weight·(sign·change + offset).
    double offset = 0;
  };

  /// Newton's method on slack·force = barrier, with the slack and the force eliminated.
  void set_springs(double barrier, std::span<Spring> springs) {
    std::fill_n(springs.begin(), bounds_.back().index + 1, Spring{});
    for (Bound& bound : bounds_) {
      bound.weight = bound.force / (bound.slack + bound.compliance * bound.force);
      bound.offset = bound.slack + barrier / bound.force - bound.room;
      springs[bound.index].force += bound.sign * bound.weight * bound.offset;
      springs[bound.index].stiffness += bound.weight;
    }
  }

  /// Moves the slacks and forces as far towards the sweep's as keeps them positive. Returns how
  /// far.
  double move_bounds(In changes) {
    constexpr double kToBoundary = 0.99;
    const auto aims = [&](const Bound& bound) {
      const double change = bound.sign * changes[bound.index];
      const double force = bound.weight * (change + bound.offset);
      return std::pair(bound.room - change + bound.compliance * force, force);
    };
    double share = 1;
    const auto keep_positive = [&](double now, double aim) {
      if (share * (now - aim) > kToBoundary * now) share = kToBoundary * now / (now - aim);
    };
    for (const Bound& bound : bounds_) {
      const auto [slack, force] = aims(bound);
      keep_positive(bound.slack, slack);
      keep_positive(bound.force, force);
    }
    for (Bound& bound : bounds_) {
      const auto [slack, force] = aims(bound);
      bound.slack += share * (slack - bound.slack);
      bound.force += share * (force - bound.force);
    }
    return share;
  }

  std::vector<Bound> bounds_;
};

}  // namespace calf
