#include "core/control/problem/policy_trials.hpp"

#include <calf/random.hpp>

namespace calf {
namespace {

constexpr std::int64_t kPatience = 20'000;  // Samples.
constexpr int kExcursions = 4;
constexpr int kLegs = 3;

// These are in tolerances.
constexpr double kStill = 1e-7;  // For a sample.
constexpr double kLost = 1e9;
constexpr double kLeg = 4;
constexpr double kBack = 0.005;

}  // namespace

Vector PolicyTrials::rest() const {
  Vector state(equilibrium_.error.size());
  task_.state_at(equilibrium_.error, state);
  return state;
}

double PolicyTrials::tolerances_between(In state, In other) const {
  double squares = 0;
  for (std::size_t i = 0; i < state.size(); ++i) {
    if (!scales_.is_ignored[i])
      squares += square((state[i] - other[i]) / scales_.state_tolerance[i]);
  }
  return std::sqrt(squares);
}

Vector PolicyTrials::settled(Vector state, std::int64_t samples) const {
  Vector error(state.size());
  Vector action(equilibrium_.action.size());
  for (std::int64_t sample = 0; sample < samples; ++sample) {
    const Vector before = state;
    task_.error(state, error);
    task_.model().nominal_action(error, task_.target(), action);
    motion_.advance(state, action);
    const double moved = tolerances_between(state, before);
    if (moved <= kStill || !(moved < kLost)) break;
  }
  return state;
}

bool PolicyTrials::arrives_in_time() const {
  return arrives_within(Timeline(task_.sampling_time(), task_.duration()).steps);
}

bool PolicyTrials::ever_arrives() const {
  return arrives_within(kPatience) || arrives_in_time();
}

bool PolicyTrials::breaks_quick_limit() const {
  const std::size_t n = task_.start().size();
  if (std::ranges::all_of(task_.limits(), [](const Limit& limit) { return limit == Limit{}; }))
    return false;
  Vector state(task_.start());
  Vector error(n);
  Vector action(equilibrium_.action.size());
  Vector rate(n);
  SquareBuffer by_state;
  SquareBuffer by_action;
  Numbers quickest(n);  // Each state's own rate of decay, while it was past its limit.
  double seconds = 0;
  for (task_.error(state, error); seconds < task_.duration() && all_finite(state);
       task_.error(state, error)) {
    if (task_.model().arrived(error)) break;
    task_.model().nominal_action(error, task_.target(), action);
    motion_.advance(state, action);
    seconds += task_.sampling_time();
    if (within(task_.limits(), state)) continue;
    task_.model().linearize(state, action, rate, {by_state.data(), n * n},
                            {by_action.data(), n * action.size()});
    for (std::size_t i = 0; i < n; ++i) {
      const Limit& limit = task_.limits()[i];
      if (state[i] < limit.low || state[i] > limit.high)
        quickest[i] = std::max(quickest[i], -by_state[i * n + i]);
    }
  }
  // A policy that never gets home says nothing of how long the way is.
  return task_.model().arrived(error) &&
         std::ranges::max(quickest) * std::max(2 * task_.sampling_time(), seconds / 100) >= 1;
}

bool PolicyTrials::arrives_within(std::int64_t samples) const {
  Vector error(task_.start().size());
  task_.error(settled(Vector(task_.start()), samples), error);
  return task_.model().arrived(error);
}

bool PolicyTrials::undoes_excursions() const {
  Random random(1);
  Vector error(equilibrium_.error.size());
  Vector action(equilibrium_.action.size());
  for (int excursion = 0; excursion < kExcursions; ++excursion) {
    Vector state = rest();
    for (int leg = 0; leg < kLegs; ++leg) {
      // The policy is led to another rest, so that an unstable system does not fall meanwhile.
      Vector lure(error.size());
      for (std::size_t i = 0; i < lure.size(); ++i) {
        lure[i] = kLeg * scales_.tolerance[i] * random.uniform(-1, 1);
      }
      const Vector from = state;
      for (int sample = 0; sample < kPatience / 10 && tolerances_between(state, from) < kLeg;
           ++sample) {
        task_.error(state, error);
        add_scaled(error, -1, lure);
        task_.model().nominal_action(error, task_.target(), action);
        motion_.advance(state, action);
      }
    }
    if (!(tolerances_between(settled(state, kPatience), rest()) <= kBack)) return false;
  }
  return true;
}

}  // namespace calf
