#include "core/control/learning/contest.hpp"

namespace calf {
namespace {

constexpr double kMemory = 0.98;
constexpr double kLeastSteps = 8;
constexpr double kAsGoodAsExact = 1e-4;  // Of the equations' squared error.
constexpr double kLeastRoundsWon = 0.6;
constexpr double kNoiseAllowance = 2;

}  // namespace

Contest::Contest(In tolerances, In noise_variances, double sampling_time)
    : tolerances_(tolerances), noise_variances_(noise_variances), sampling_time_(sampling_time) {}

void Contest::follow(const Step& step) {
  Vector rates(step.next);
  add_scaled(rates, -1, step.state);
  scale(rates, 1 / sampling_time_);
  by_inertia_ = Vector();
  if (std::ranges::equal(step.state, last_state_)) {
    by_inertia_ = rates;
    add_scaled(by_inertia_, -1, last_rates_);
  }
  last_state_ = Vector(step.next);
  last_rates_ = rates;
}

void Contest::score(In by_equations, In by_fit) {
  const In by_inertia = by_inertia_.size() > 0 ? In(by_inertia_) : by_equations;
  for (std::size_t i = 0; i < by_fit.size(); ++i) {
    const Tally& old = tallies_[i];
    tallies_[i] = {.steps = kMemory * old.steps + 1,
                   .equations = kMemory * old.equations + square(by_equations[i]),
                   .fit = kMemory * old.fit + square(by_fit[i]),
                   .inertia = kMemory * old.inertia + square(by_inertia[i])};
  }
}

/// A lag in one rate shows in the others too, so they are judged together.
bool Contest::beats_inertia() const {
  double lead = 0;
  for (std::size_t i = 0; i < tolerances_.size(); ++i) {
    const auto& [steps, equations, fit, inertia] = tallies_[i];
    const double allowance =
        kNoiseAllowance * steps * noise_variances_[i] + kAsGoodAsExact * equations;
    lead += (std::min(inertia, equations) / 4 + allowance - fit) / square(tolerances_[i]);
  }
  return lead > 0;
}

void Contest::count_round() {
  if (tallies_[0].steps < kLeastSteps) return;
  ++rounds_;
  if (beats_inertia()) ++rounds_won_;
}

void Contest::pass_verdict() {
  is_barred_ = rounds_won_ < kLeastRoundsWon * rounds_;
}

/// It must halve what the equations miss beyond the noise.
bool Contest::is_won_by_fit(std::size_t state) const {
  const Tally& tally = tallies_[state];
  const double beyond_noise =
      std::max(0.0, tally.equations - tally.steps * noise_variances_[state]);
  return !is_barred_ && tally.steps >= kLeastSteps &&
         tally.equations - tally.fit > beyond_noise / 2 && beats_inertia();
}

}  // namespace calf
