#pragma once

#include "core/control/analysis/planning_task.hpp"

namespace calf {

/// A state's limits as a soft constraint: a stiff quadratic penalty that begins a little inside
/// them, so that a small violation of it still keeps the limits.
struct SoftLimit {
  std::size_t state;
  double low;
  double high;
  double room;  ///< The length by which it measures a violation.

  /// Positive above, and negative below.
  double violation(double value) const { return value - std::clamp(value, low, high); }
};

/// One for each state that has a limit. `margins` move them further in.
inline void place_soft_limits(const PlanningTask& task, In margins,
                              std::vector<SoftLimit>& limits) {
  constexpr double kInset = 0.005;
  limits.clear();
  const Vector rest = task.terminal_controller().beside_rest(0, 0);
  for (std::size_t i = 0; i < task.states(); ++i) {
    const Limit& limit = task.task().limits()[i];
    const double below = rest[i] - limit.low;
    const double above = limit.high - rest[i];
    if (std::min(below, above) == kInfinity) continue;
    const double room = std::max(std::min(below, above), task.scales().state_tolerance[i]);
    const double inset = kInset * room + margins[i];
    limits.push_back({i, limit.low + std::min(inset, 0.6 * below),
                      limit.high - std::min(inset, 0.6 * above), room});
  }
}

}  // namespace calf
