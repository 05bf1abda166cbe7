#pragma once

#include <limits>

#include "core/control/problem/plan.hpp"
#include "core/control/problem/terminal_controller.hpp"

namespace calf {

inline constexpr std::int64_t kNever = std::numeric_limits<std::int64_t>::max();

/// What a way comes to on the model, or the most that it may come to. Less is better.
struct Appraisal {
  double excess = kInfinity;      ///< How far it passes the limits, sooner counting for more.
  std::int64_t arrival = kNever;  ///< The step from which it stays within the tolerance.
  double cost = kInfinity;        ///< Up to the episode's end.
  bool touches = false;  ///< Part of the excess is an obstacle itself, and not its clearance.

  bool meets(const Appraisal& demands) const {
    return excess <= demands.excess && arrival <= demands.arrival && cost <= demands.cost;
  }

  /// Limits come first, and then time, as far as it is past the deadline.
  bool is_better_than(const Appraisal& other, std::int64_t deadline) const {
    if (excess != other.excess) return excess < other.excess;
    if (std::max(arrival, deadline) != std::max(other.arrival, deadline)) {
      return arrival < other.arrival;
    }
    return cost < other.cost;
  }
};

/// A plan, which may be empty, and then a policy. On the ground the terminal controller takes over
/// from both.
struct Way {
  explicit Way(Plan room) : plan(std::move(room)) {}

  void copy(const Way& other) {
    plan.copy(other.plan);
    tail = other.tail;
    grounded_at = other.grounded_at;
    appraisal = other.appraisal;
  }

  void become(Policy policy) {
    plan.clear();
    tail = policy;
  }

  Plan plan;
  Policy tail = Policy::nominal;
  std::int64_t grounded_at = kNever;
  Appraisal appraisal;
};

/// Where and when a way begins.
struct Outset {
  In state;
  std::int64_t step = 0;
  In first_action{};  ///< If not empty, it is taken first, and the way begins a sample later.
};

}  // namespace calf
