#pragma once

#include <calf/agent.hpp>

#include "core/control/problem/actuated.hpp"

namespace calf {

/// How far each state ends from its prediction in a sample. It begins at what the scenario's noise
/// would do, and follows what is measured, so it is nothing on a plant that obeys the model.
class PredictionError {
 public:
  explicit PredictionError(const Task& task) : expected_(task.model().state_size()) {
    const Model& model = plain_model(task.model());
    const std::size_t n = model.state_size();
    const std::unique_ptr<Noise> noise = task.make_noise(0);
    Vector rate(n);
    Vector strongest(model.action_size());
    for (std::size_t a = 0; a < strongest.size(); ++a) strongest[a] = model.info().actions[a].high;
    for (std::size_t j = 0; j < n; ++j) {
      Vector one(n);
      one[j] = noise->amplitude()[j];
      if (one[j] == 0) continue;
      model.mix_noise(task.start().first(n), strongest, one, rate);
      for (std::size_t i = 0; i < n; ++i)
        expected_[i] += square(rate[i] * task.sampling_time() / 2);
    }
    reset();
  }

  void reset() { mean_squares_ = expected_; }

  /// The new sample gets this `share` of the mean, and the older ones fade.
  void observe(In predicted, In observed, double share) {
    for (std::size_t i = 0; i < observed.size(); ++i) {
      const double miss = square(observed[i] - predicted[i]);
      if (std::isfinite(miss)) mean_squares_[i] += share * (miss - mean_squares_[i]);
    }
  }

  In mean_squares() const { return mean_squares_; }

 private:
  Vector expected_;
  Vector mean_squares_;
};

}  // namespace calf
