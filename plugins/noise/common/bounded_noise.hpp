// What the bounded noises share: their parameters, and the passage of time.
#pragma once

#include <algorithm>
#include <concepts>

#include <calf/noise.hpp>
#include <calf/random.hpp>

namespace calf::noise {

/// One component's law: a Markov process with a scalar state, whose unit of time is the integral
/// of its autocorrelation.
template <class Process>
concept ScalarProcess = requires(Process process, double number, Random& random) {
  { Process::kLongestStep } -> std::convertible_to<double>;
  { process.draw_stationary(random) } -> std::same_as<double>;
  { process.set_step(number) };
  { process.step(number, random) } -> std::same_as<double>;
  { process.value(number) } -> std::same_as<double>;
};

inline std::vector<Parameter> noise_parameters() {
  return {{.name = "amplitude",
           .type = Type::per_state,
           .default_value = Numbers{0.002},
           .range = kNonNegative,
           .help = "The most that the noise adds to a state's rate, in its unit per second: one "
                   "number for all states, or one for each."},
          {.name = "correlation_time",
           .default_value = 0.5,
           .range = kPositive,
           .unit = "s",
           .help = "How long the noise remembers its value (τ, or b₁)."}};
}

inline std::vector<Parameter> noise_parameters(Range shape_range, std::string shape_help) {
  std::vector<Parameter> parameters = noise_parameters();
  parameters.push_back(
      {.name = "shape", .default_value = 0.5, .range = shape_range, .help = std::move(shape_help)});
  return parameters;
}

/// An independent copy of a process for each state.
template <ScalarProcess Process>
class BoundedNoise final : public Noise {
 public:
  /// `memory` is the process's unit of time, as a multiple of `correlation_time`.
  BoundedNoise(Process process, const Settings& settings, std::size_t size, std::uint64_t seed,
               double memory = 1)
      : process_(process),
        correlation_time_(settings.real("correlation_time")),
        memory_(memory),
        random_(seed),
        amplitude_(settings.numbers("amplitude")),
        states_(size),
        values_(size) {
    if (amplitude_.size() == 1) amplitude_ = Numbers(size, amplitude_.front());
    if (amplitude_.size() != size) {
      throw Refusal("amplitude", "give one amplitude, or one for each of the " +
                                     std::to_string(size) + " states");
    }
    for (std::size_t i = 0; i < size; ++i) move_to(i, process_.draw_stationary(random_));
  }

  In value() const override { return values_; }
  In amplitude() const override { return amplitude_; }

  void advance(double seconds, Out mean) override {
    if (seconds != planned_seconds_) plan(seconds);
    for (std::size_t i = 0; i < states_.size(); ++i) mean[i] = steps_ > 0 ? walk(i) : leap(i);
  }

 private:
  /// From this span on, a leap's mean can have the right variance and still stay within [−1, 1].
  static constexpr double kShortestLeap = 4;

  void plan(double seconds) {
    planned_seconds_ = seconds;
    const double span = seconds / correlation_time_ / memory_;
    if (span < kShortestLeap) {
      steps_ = std::max(1, static_cast<int>(std::ceil(span / Process::kLongestStep)));
      process_.set_step(span / steps_);
      return;
    }
    steps_ = 0;
    chance_to_stay_ = std::exp(-span);
    weight_of_ends_ = std::tanh(span / 2) / span;
    weight_of_rest_ = std::sqrt(2 / span * (1 - 2 * weight_of_ends_));
  }

  void move_to(std::size_t i, double state) {
    states_[i] = state;
    values_[i] = process_.value(state);
  }

  /// Follows the path in short steps, and gives its mean by the trapezoid rule.
  double walk(std::size_t i) {
    double sum = 0;
    for (int step = 0; step < steps_; ++step) {
      const double before = values_[i];
      move_to(i, process_.step(states_[i], random_));
      sum += before + values_[i];
    }
    return sum / (2 * steps_);
  }

  /// Crosses a long span at once. The mean is its regression on the two ends plus an independent
  /// rest, which gives it the variance and covariances of an exponentially correlated path's.
  double leap(std::size_t i) {
    const double before = values_[i];
    if (random_.uniform() >= chance_to_stay_) move_to(i, process_.draw_stationary(random_));
    const double rest = process_.value(process_.draw_stationary(random_));
    return weight_of_ends_ * (before + values_[i]) + weight_of_rest_ * rest;
  }

  Process process_;
  double correlation_time_;
  double memory_;
  Random random_;
  Numbers amplitude_;
  Numbers states_;
  Numbers values_;

  double planned_seconds_ = -1;
  int steps_ = 0;  ///< Of a walk, or 0 for a leap.
  double chance_to_stay_ = 0;
  double weight_of_ends_ = 0;
  double weight_of_rest_ = 0;
};

}  // namespace calf::noise
