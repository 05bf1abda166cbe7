#pragma once

#include "core/control/analysis/planning_task.hpp"

namespace calf::agents {

/// How long each actuator takes to follow a command, judged from the observed states. It is zero
/// on a plant that obeys the model.
class LagEstimate {
 public:
  explicit LagEstimate(const PlanningTask& task)
      : task_(task),
        memory_(std::exp(-task.sampling_time() /
                         (kMemoryTimeConstants * task.time_scales().time_constant()))),
        realized_(task.actions()),
        shortfall_(task.actions()),
        change_(task.actions()) {}

  void observe(In state, In action, In expected, In next) {
    const Vector misses = std::ranges::equal(expected, next)
                              ? Vector(action.size())
                              : explain(state, action, expected, next);
    for (std::size_t a = 0; a < action.size(); ++a) {
      if (!std::isfinite(misses[a])) continue;
      shortfall_[a] = memory_ * shortfall_[a] + square(misses[a]);
      change_[a] = memory_ * change_[a] + square(action[a] + misses[a] - realized_[a]);
      realized_[a] = action[a] + misses[a];
    }
  }

  /// How far the actuator is behind, over how fast it moves. Less than half a sample is put down to
  /// noise.
  double seconds(std::size_t action) const {
    const ActionVariable& limits = task_.limits(action);
    const double least_change = square(kLeastChange * (limits.high - limits.low));
    const double samples = std::sqrt(shortfall_[action] / (change_[action] + least_change));
    return std::clamp((samples - 0.5) * task_.sampling_time(), 0.0,
                      task_.time_scales().time_constant());
  }

 private:
  static constexpr double kMemoryTimeConstants = 10;
  static constexpr double kLeastChange = 0.05;  // Of an action's range.

  /// The change of each action that best explains what the model did not expect.
  Vector explain(In state, In action, In expected, In next) const {
    const std::size_t n = state.size();
    const std::size_t m = action.size();
    Vector middle(state);
    for (std::size_t i = 0; i < n; ++i) middle[i] = (state[i] + next[i]) / 2;
    Vector rate(n);
    SquareBuffer by_state;
    SquareBuffer by_action;
    task_.model().linearize(middle, action, rate, {by_state.data(), n * n},
                            {by_action.data(), n * m});
    Vector misses(m);
    for (std::size_t a = 0; a < m; ++a) {
      double reach = 0;
      for (std::size_t i = 0; i < n; ++i) {
        const double tolerance = task_.scales().state_tolerance[i];
        const double effect = task_.sampling_time() * by_action[i * m + a] / tolerance;
        misses[a] += effect * (next[i] - expected[i]) / tolerance;
        reach += square(effect);
      }
      misses[a] /= reach;
    }
    return misses;
  }

  const PlanningTask& task_;
  double memory_;  ///< The share that outlasts a sample.
  Vector realized_;
  Vector shortfall_;  ///< Fading sums of squares.
  Vector change_;
};

}  // namespace calf::agents
