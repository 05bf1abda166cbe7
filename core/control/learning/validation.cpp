#include "core/control/learning/validation.hpp"

namespace calf {
namespace {

constexpr double kForgetting = 0.98;
constexpr double kLeastSteps = 8;
constexpr double kAsGoodAsExact = 1e-4;  // Of the equations' squared error.
constexpr double kLeastPassRate = 0.6;

}  // namespace

ModelValidation::ModelValidation(In tolerances, In noise_variances, double sampling_time)
    : tolerances_(tolerances), noise_variances_(noise_variances), sampling_time_(sampling_time) {}

void ModelValidation::follow(const Step& step) {
  Vector rates(step.next);
  add_scaled(rates, -1, step.state);
  scale(rates, 1 / sampling_time_);
  persistence_errors_ = Vector();
  if (std::ranges::equal(step.state, last_state_)) {
    persistence_errors_ = rates;
    add_scaled(persistence_errors_, -1, last_rates_);
  }
  last_state_ = Vector(step.next);
  last_rates_ = rates;
}

void ModelValidation::score(In without_terms, In with_terms) {
  const In persistence = persistence_errors_.size() > 0 ? In(persistence_errors_) : without_terms;
  for (std::size_t i = 0; i < with_terms.size(); ++i) {
    const Score& old = scores_[i];
    scores_[i] = {.steps = kForgetting * old.steps + 1,
                  .without_terms = kForgetting * old.without_terms + square(without_terms[i]),
                  .with_terms = kForgetting * old.with_terms + square(with_terms[i]),
                  .persistence = kForgetting * old.persistence + square(persistence[i])};
  }
}

/// The terms must halve the better baseline's error, and so quarter its square. They are excused
/// twice the noise's variance, which is what the persistence forecast gets from it. A lag in one
/// rate shows in the others too, so all rates are judged together.
bool ModelValidation::beats_baselines() const {
  double lead = 0;
  for (std::size_t i = 0; i < tolerances_.size(); ++i) {
    const auto& [steps, without_terms, with_terms, persistence] = scores_[i];
    const double allowance = 2 * steps * noise_variances_[i] + kAsGoodAsExact * without_terms;
    lead += (std::min(persistence, without_terms) / 4 + allowance - with_terms) /
            square(tolerances_[i]);
  }
  return lead > 0;
}

void ModelValidation::count_test() {
  if (scores_[0].steps < kLeastSteps) return;
  ++tests_;
  if (beats_baselines()) ++tests_passed_;
}

void ModelValidation::review_tests() {
  is_rejected_ = tests_passed_ < kLeastPassRate * tests_;
}

/// The terms must remove half of the equations' squared error, not counting the noise's part.
bool ModelValidation::accepts(std::size_t state) const {
  const Score& sums = scores_[state];
  const double beyond_noise =
      std::max(0.0, sums.without_terms - sums.steps * noise_variances_[state]);
  return !is_rejected_ && sums.steps >= kLeastSteps &&
         sums.without_terms - sums.with_terms > beyond_noise / 2 && beats_baselines();
}

}  // namespace calf
