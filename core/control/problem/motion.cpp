#include "core/control/problem/motion.hpp"

#include "core/control/known_size.hpp"

namespace calf {
namespace {

constexpr int kMostSplits = 9;
constexpr double kMostBend = 0.05;  // Of the rate, within one step.
constexpr double kRunaway = 1e4;    // Tolerances in a step. Such a step is not worth splitting.

using Rates = std::array<std::array<double, kMaxDimension>, 4>;

/// Judges by the second difference of the rates, which Runge–Kutta has at hand.
bool needs_splitting(const Rates& rates, double seconds, In tolerances) {
  bool needs = false;
  for (std::size_t i = 0; i < tolerances.size(); ++i) {
    const double first = std::abs(rates[0][i]);
    if (!std::isfinite(first) || seconds * first > kRunaway * tolerances[i]) return false;
    const double bend = std::abs(rates[0][i] - rates[1][i] - rates[2][i] + rates[3][i]);
    const bool is_fine = seconds * bend <= SplitsSteps::kHarmlessBend * tolerances[i] ||
                         bend < kMostBend * std::max(first, std::abs(rates[3][i]));
    needs = needs || !is_fine;
  }
  return needs;
}

/// Of the cubic on (0, 1] with these values and slopes at its ends. Its start belongs to the step
/// before.
Interval extent_of_cubic(double start, double end, double first_slope, double last_slope) {
  // The slope is the quadratic with the Bézier points a, b and c, so it has a root only if their
  // signs differ.
  const double a = first_slope;
  const double c = last_slope;
  const double b = 3 * (end - start) - a - c;
  Interval extent = end;
  if (std::min({a, b, c}) >= 0 || std::max({a, b, c}) <= 0) return extent;
  const double q = a - b + std::copysign(std::sqrt(b * b - a * c), a - b);
  for (const double t : {a / q, q / (a - 2 * b + c)}) {
    const double value = start + t * (a + t * (b - a + t * (a - 2 * b + c) / 3));
    if (t > 0 && t < 1) extent = hull(extent, value);
  }
  return extent;
}

}  // namespace

Stepper::Stepper(const Model& model, Stepping stepping)
    : model_(model), discrete_(as_discrete(model)) {
  const auto* splits = dynamic_cast<const SplitsSteps*>(&model);
  if (splits && stepping == Stepping::exact) tolerances_ = splits->state_tolerances();
}

void Stepper::advance(Out state, const ActionPath& action, double seconds, In disturbance,
                      std::span<Interval> extent, double time) const {
  if (!discrete_) {
    return integrate(state, action, seconds, disturbance, extent, time,
                     tolerances_.empty() ? 0 : kMostSplits);
  }
  count_work(work_of_rates() + state.size());
  std::array<double, kMaxDimension> next;
  if (varying_ && !std::isnan(time)) {
    varying_->motion_at(time, state, action[1], {next.data(), state.size()});
  } else {
    discrete_->next(state, action[1], {next.data(), state.size()});
  }
  for (std::size_t i = 0; i < state.size(); ++i) {
    state[i] = next[i] + seconds * disturbance[i];
    if (!extent.empty()) extent[i] = hull(extent[i], state[i]);
  }
}

void Stepper::integrate(Out state, const ActionPath& action, double seconds, In disturbance,
                        std::span<Interval> extent, double time, int splits_left) const {
  count_work(4 * work_of_rates() + state.size());
  const auto dynamics = [&](double later, In at, In held, Out rate) {
    if (!varying_ || std::isnan(time)) return model_.dynamics(at, held, rate);
    // A jump in time at the step's very end, as of an hourly table, belongs to the next step.
    varying_->motion_at((time + later) * (later == seconds ? 1 - 1e-13 : 1), at, held, rate);
  };
  const bool is_done = with_known_size(state.size(), [&](auto size) {
    Rates rates;
    std::array<double, kMaxDimension> probe;
    dynamics(0, state, action[0], {rates[0].data(), size});
    for (std::size_t stage = 1; stage < rates.size(); ++stage) {
      const double reach = stage == 3 ? seconds : seconds / 2;
      for (std::size_t i = 0; i < size; ++i)
        probe[i] = state[i] + reach * (rates[stage - 1][i] + disturbance[i]);
      dynamics(reach, {probe.data(), size}, action[stage == 3 ? 2 : 1],
               {rates[stage].data(), size});
    }
    if (splits_left > 0 && needs_splitting(rates, seconds, tolerances_)) return false;
    for (std::size_t i = 0; i < size; ++i) {
      const double start = state[i];
      const double sum = rates[0][i] + 2 * rates[1][i] + 2 * rates[2][i] + rates[3][i];
      state[i] += seconds * (sum / 6 + disturbance[i]);
      if (extent.empty()) continue;
      extent[i] = hull(extent[i], extent_of_cubic(start, state[i], seconds * rates[0][i],
                                                  seconds * rates[3][i]));
    }
    return true;
  });
  if (!is_done) split(state, action, seconds, disturbance, extent, time, splits_left - 1);
}

/// The action halfway through each half lies on the parabola through its three values.
void Stepper::split(Out state, const ActionPath& action, double seconds, In disturbance,
                    std::span<Interval> extent, double time, int splits_left) const {
  for (std::size_t half = 0; half < 2; ++half) {
    Vector quarter(action[1]);
    for (std::size_t a = 0; a < quarter.size(); ++a) {
      quarter[a] +=
          (3 * (action[2 * half][a] - action[1][a]) - (action[2 - 2 * half][a] - action[1][a])) / 8;
    }
    integrate(state, {action[half], quarter, action[half + 1]}, seconds / 2, disturbance, extent,
              half == 0 ? time : time + seconds / 2, splits_left);
  }
}

}  // namespace calf
