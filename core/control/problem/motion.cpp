#include "core/control/problem/motion.hpp"

#include "core/control/known_size.hpp"

namespace calf {
namespace {

constexpr int kMostSplits = 9;
constexpr double kMostBend = 0.05;     // Of the rate, within one step.
constexpr double kHarmlessBend = 0.2;  // These two are in tolerances.
constexpr double kWildStep = 1e4;      // What has run away is not worth the work.

using Rates = std::array<std::array<double, kMaxDimension>, 4>;

/// Judges by the second difference of the rates, which Runge–Kutta has at hand.
bool needs_splitting(const Rates& rates, double seconds, In tolerances) {
  bool needs = false;
  for (std::size_t i = 0; i < tolerances.size(); ++i) {
    const double first = std::abs(rates[0][i]);
    if (!std::isfinite(first) || seconds * first > kWildStep * tolerances[i]) return false;
    const double bend = std::abs(rates[0][i] - rates[1][i] - rates[2][i] + rates[3][i]);
    const bool is_fine = seconds * bend <= kHarmlessBend * tolerances[i] ||
                         bend < kMostBend * std::max(first, std::abs(rates[3][i]));
    needs = needs || !is_fine;
  }
  return needs;
}

}  // namespace

Stepper::Stepper(const Model& model, Stepping stepping)
    : model_(model), discrete_(as_discrete(model)) {
  const auto* splits = dynamic_cast<const SplitsSteps*>(&model);
  if (splits && stepping == Stepping::exact) tolerances_ = splits->state_tolerances();
}

void Stepper::advance(Out state, In action, double seconds, In disturbance) const {
  if (!discrete_)
    return integrate(state, action, seconds, disturbance, tolerances_.empty() ? 0 : kMostSplits);
  std::array<double, kMaxDimension> next;
  discrete_->next(state, action, {next.data(), state.size()});
  for (std::size_t i = 0; i < state.size(); ++i) state[i] = next[i] + seconds * disturbance[i];
}

void Stepper::integrate(Out state, In action, double seconds, In disturbance,
                        int splits_left) const {
  const bool is_done = with_known_size(state.size(), [&](auto size) {
    Rates rates;
    std::array<double, kMaxDimension> probe;
    model_.dynamics(state, action, {rates[0].data(), size});
    for (std::size_t stage = 1; stage < rates.size(); ++stage) {
      const double reach = stage == 3 ? seconds : seconds / 2;
      for (std::size_t i = 0; i < size; ++i)
        probe[i] = state[i] + reach * (rates[stage - 1][i] + disturbance[i]);
      model_.dynamics({probe.data(), size}, action, {rates[stage].data(), size});
    }
    if (splits_left > 0 && needs_splitting(rates, seconds, tolerances_)) return false;
    for (std::size_t i = 0; i < size; ++i) {
      const double sum = rates[0][i] + 2 * rates[1][i] + 2 * rates[2][i] + rates[3][i];
      state[i] += seconds * (sum / 6 + disturbance[i]);
    }
    return true;
  });
  for (int half = 0; half < 2 && !is_done; ++half) {
    integrate(state, action, seconds / 2, disturbance, splits_left - 1);
  }
}

}  // namespace calf
