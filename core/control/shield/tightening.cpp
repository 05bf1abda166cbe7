#include "core/control/shield/tightening.hpp"

namespace calf {
namespace {

constexpr double kMemoryTimeConstants = 6;
constexpr double kReactionTimeConstants = 2;
constexpr double kBrakingTimeConstants = 4;  // A plan that brakes in full has no feedback left.
constexpr double kSpread = 2.5;              // Root mean squares of the prediction error.
constexpr double kGapSamples = 2;
constexpr double kSpareTimeConstants = 6;

}  // namespace

Tightening::Tightening(const PlanningTask& task)
    : task_(task), error_(task.task()), margins_(task.states()) {
  follow_model();
  reset();
}

void Tightening::follow_model() {
  rest_ = task_.terminal_controller().beside_rest(0, 0);
  responses_ = responses_over(kReactionTimeConstants);
  overruns_ = responses_over(kBrakingTimeConstants);
}

Numbers Tightening::responses_over(double time_constants) const {
  const std::size_t n = task_.states();
  const double samples =
      time_constants * task_.time_scales().time_constant() / task_.sampling_time();
  Numbers responses(n * n);
  Vector state(n);
  for (std::size_t j = 0; j < task_.plain().states(); ++j) {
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

void Tightening::reset() {
  error_.reset();
  update();
}

void Tightening::observe(In predicted, In observed) {
  const double share =
      task_.sampling_time() / (kMemoryTimeConstants * task_.time_scales().time_constant());
  error_.observe(predicted, observed, share);
  if (norm(error_.mean_squares()) > 0) update();
}

double Tightening::deviation(In responses) const {
  double squares = 0;
  for (std::size_t j = 0; j < responses.size(); ++j)
    squares += square(responses[j]) * error_.mean_squares()[j];
  return std::sqrt(squares);
}

void Tightening::update() {
  const std::size_t n = task_.states();
  deviation_rate_ = 0;
  for (std::size_t i = 0; i < task_.plain().states(); ++i) {
    margins_[i] = kSpread * deviation(row(overruns_, i, n));
    deviation_rate_ += task_.scales().weights[i] * square(deviation(row(responses_, i, n)));
  }
}

double Tightening::gap() const {
  const Surroundings& surroundings = task_.surroundings();
  if (surroundings.empty()) return 0;
  const Pose squares = surroundings.pose_of(error_.mean_squares());
  return kGapSamples * kSpread * std::sqrt(std::max(squares.place.x, squares.place.y));
}

/// A deviation d from a path x adds d² + 2xd to a quadratic cost. Cauchy–Schwarz bounds the second
/// term.
double Tightening::cost(const Promise& promise, double plan_cost, double seconds_left) const {
  constexpr double kLeastShare = 0.05;  // Of the cap.
  if (deviation_rate_ == 0 || promise.cost == kInfinity) return 0;
  const double journey = task_.time_scales().horizon() * task_.sampling_time();
  const double expected =
      deviation_rate_ * seconds_left +
      2 * std::sqrt(plan_cost * deviation_rate_ * std::min(journey, seconds_left));
  // An agent that does as well as the first plan is never overruled for this.
  const double room = std::fmax(0, promise.cost - promise.way_cost);
  return std::fmin(std::fmax(expected, std::min(room / 2, kLeastShare * promise.cost)), room);
}

std::int64_t Tightening::samples() const {
  double most = 0;
  for (std::size_t i = 0; i < margins_.size(); ++i) {
    if (task_.scales().is_ignored[i]) continue;
    most = std::max(most, margins_[i] / task_.scales().state_tolerance[i]);
  }
  // Making up a small distance from rest takes a time that goes with its square root.
  const double time_constants = kSpareTimeConstants * std::sqrt(std::min(most, 1.0));
  return static_cast<std::int64_t>(time_constants * task_.time_scales().time_constant() /
                                   task_.sampling_time());
}

}  // namespace calf
