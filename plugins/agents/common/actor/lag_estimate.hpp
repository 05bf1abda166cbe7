#pragma once

#include <calf/environment.hpp>

#include "core/control/vector.hpp"

namespace calf::agents {

/// How long each actuator takes to follow a command, judged from the observed states. It is zero
/// on a plant that obeys the model.
class LagEstimate {
 public:
  LagEstimate(const Model& model, double sampling_time)
      : model_(model),
        sampling_time_(sampling_time),
        realized_(model.action_size()),
        shortfall_(model.action_size()),
        change_(model.action_size()) {}

  void observe(In state, In action, In next) {
    const std::size_t n = state.size();
    const std::size_t m = action.size();
    Vector middle(state);
    for (std::size_t i = 0; i < n; ++i) middle[i] = (state[i] + next[i]) / 2;
    Vector rate(n);
    SquareBuffer by_state;
    SquareBuffer by_action;
    model_.linearize(middle, action, rate, {by_state.data(), n * n}, {by_action.data(), n * m});

    const double memory = std::exp(-sampling_time_ / kMemory);
    for (std::size_t a = 0; a < m; ++a) {
      // The change of this action that best explains what the model did not expect.
      double along = 0;
      double reach = 0;
      for (std::size_t i = 0; i < n; ++i) {
        along += by_action[i * m + a] * ((next[i] - state[i]) / sampling_time_ - rate[i]);
        reach += square(by_action[i * m + a]);
      }
      const double miss = along / reach;
      if (!std::isfinite(miss)) continue;
      shortfall_[a] = memory * shortfall_[a] + square(miss);
      change_[a] = memory * change_[a] + square(action[a] + miss - realized_[a]);
      realized_[a] = action[a] + miss;
    }
  }

  /// How far the actuator is behind, over how fast it moves. Less than half a sample is put down to
  /// noise.
  double seconds(std::size_t action) const {
    const ActionVariable& limits = model_.info().actions[action];
    const double least_change = square(kLeastChange * (limits.high - limits.low));
    const double samples = std::sqrt(shortfall_[action] / (change_[action] + least_change));
    return std::clamp((samples - 0.5) * sampling_time_, 0.0, 1.0);
  }

 private:
  static constexpr double kMemory = 10;         // s
  static constexpr double kLeastChange = 0.05;  // Of an action's range.

  const Model& model_;
  double sampling_time_;
  Vector realized_;
  Vector shortfall_;  ///< Fading sums of squares.
  Vector change_;
};

}  // namespace calf::agents
