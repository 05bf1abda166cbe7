#include "core/control/shield/reserve.hpp"

namespace calf {
namespace {

constexpr double kMemoryTimeConstants = 6;
constexpr double kReactionTimeConstants = 2;
constexpr double kBrakingTimeConstants = 4;  // A way that brakes in full has no feedback left.
constexpr double kSpread = 2.5;              // Root mean squares of the surprise.
constexpr double kNudge = 0.25;              // In tolerances.
constexpr double kGapSamples = 2;
constexpr double kTimeTimeConstants = 6;

}  // namespace

Reserve::Reserve(const PlanningTask& task)
    : task_(task), expected_squares_(task.states()), margins_(task.states()) {
  const std::unique_ptr<Noise> noise = task.task().make_noise(0);
  Vector rate(task.states());
  Vector strongest(task.actions());
  for (std::size_t a = 0; a < strongest.size(); ++a) strongest[a] = task.limits(a).high;
  for (std::size_t j = 0; j < task.states(); ++j) {
    Vector one(task.states());
    one[j] = noise->amplitude()[j];
    if (one[j] == 0) continue;
    task.model().mix_noise(task.task().start(), strongest, one, rate);
    for (std::size_t i = 0; i < task.states(); ++i) {
      expected_squares_[i] += square(rate[i] * task.sampling_time() / 2);
    }
  }
  follow_model();
  reset();
}

void Reserve::follow_model() {
  rest_ = task_.terminal_controller().beside_rest(0, 0);
  responses_ = responses_over(kReactionTimeConstants);
  overruns_ = responses_over(kBrakingTimeConstants);
}

Numbers Reserve::responses_over(double time_constants) const {
  const std::size_t n = task_.states();
  const double samples =
      time_constants * task_.time_scales().time_constant() / task_.sampling_time();
  Numbers responses(n * n);
  Vector state(n);
  for (std::size_t j = 0; j < n; ++j) {
    const double nudge = kNudge * task_.scales().state_tolerance[j];
    Vector nudged = rest_;
    nudged[j] += nudge;
    task_.terminal_controller().run(
        task_.terminal_controller().policy(), nudged, [&](std::int64_t sample, In error) {
          task_.task().state_at(error, state);
          for (std::size_t i = 0; i < n; ++i) {
            responses[i * n + j] += std::abs(state[i] - rest_[i]) / nudge;
          }
          return static_cast<double>(sample) < samples;
        });
  }
  return responses;
}

void Reserve::reset() {
  mean_squares_ = expected_squares_;
  update();
}

void Reserve::observe(In predicted, In observed) {
  const double share =
      task_.sampling_time() / (kMemoryTimeConstants * task_.time_scales().time_constant());
  for (std::size_t i = 0; i < observed.size(); ++i) {
    const double surprise = square(observed[i] - predicted[i]);
    if (std::isfinite(surprise)) mean_squares_[i] += share * (surprise - mean_squares_[i]);
  }
  if (norm(mean_squares_) > 0) update();
}

double Reserve::straying(In responses) const {
  double squares = 0;
  for (std::size_t j = 0; j < responses.size(); ++j)
    squares += square(responses[j]) * mean_squares_[j];
  return std::sqrt(squares);
}

void Reserve::update() {
  const std::size_t n = task_.states();
  straying_rate_ = 0;
  for (std::size_t i = 0; i < n; ++i) {
    margins_[i] = kSpread * straying(row(overruns_, i, n));
    straying_rate_ += task_.scales().weights[i] * square(straying(row(responses_, i, n)));
  }
}

double Reserve::gap() const {
  const Surroundings& surroundings = task_.surroundings();
  if (surroundings.empty()) return 0;
  const Pose squares = surroundings.pose_of(mean_squares_);
  return kGapSamples * kSpread * std::sqrt(std::max(squares.place.x, squares.place.y));
}

/// A quadratic cost grows by the square of the straying, and by twice its product with the way.
double Reserve::cost(double way_cost, double seconds_left) const {
  if (straying_rate_ == 0) return 0;
  const double journey = task_.time_scales().horizon() * task_.sampling_time();
  return straying_rate_ * seconds_left +
         2 * std::sqrt(way_cost * straying_rate_ * std::min(journey, seconds_left));
}

std::int64_t Reserve::samples() const {
  double most = 0;
  for (std::size_t i = 0; i < margins_.size(); ++i) {
    most = std::max(most, margins_[i] / task_.scales().state_tolerance[i]);
  }
  // Making up a small distance from rest takes a time that goes with its square root.
  const double time_constants = kTimeTimeConstants * std::sqrt(std::min(most, 1.0));
  return static_cast<std::int64_t>(time_constants * task_.time_scales().time_constant() /
                                   task_.sampling_time());
}

}  // namespace calf
