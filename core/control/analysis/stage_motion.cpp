#include "core/control/analysis/stage_motion.hpp"

#include "core/control/known_size.hpp"

namespace calf {
namespace {

constexpr std::array<double, kMaxDimension> kCalm{};

/// to += factor·matrix·from, for tables with a row for each state. Most Jacobians are sparse.
void add_product(Out to, double factor, In matrix, In from, auto n, auto width) {
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t k = 0; k < n; ++k) {
      const double entry = matrix[i * n + k];
      if (entry == 0) continue;
      for (std::size_t j = 0; j < width; ++j)
        to[i * width + j] += factor * entry * from[k * width + j];
    }
  }
}

}  // namespace

int StageMotion::steps_in(int samples) const {
  if (discrete_) return samples;
  const double steps = samples * task_.sampling_time() / task_.time_scales().longest_step();
  return steps <= 1 ? 1 : static_cast<int>(ceiling(steps));
}

void StageMotion::advance(In state, In action, int samples, Out next) const {
  const std::size_t n = state.size();
  const int steps = steps_in(samples);
  const double seconds = samples * task_.sampling_time() / steps;
  std::array<double, kMaxDimension> rate;
  std::array<double, kMaxDimension> middle;
  for (std::size_t i = 0; i < n; ++i) next[i] = state[i];
  const bool is_whole =
      discrete_ || integration_ == Integration::runge_kutta ||
      (integration_ == Integration::as_needed && task_.time_scales().is_unstable_or_oscillatory());
  for (int step = 0; step < steps; ++step) {
    if (is_whole) {
      stepper_.advance(next, action, seconds, kCalm);
      continue;
    }
    task_.model().dynamics(next, action, {rate.data(), n});
    if (integration_ != Integration::euler) {
      for (std::size_t i = 0; i < n; ++i) middle[i] = next[i] + seconds / 2 * rate[i];
      task_.model().dynamics({middle.data(), n}, action, {rate.data(), n});
    }
    for (std::size_t i = 0; i < n; ++i) next[i] += seconds * rate[i];
  }
}

/// Each step is x + h·f(x + reach·f(x, u), u), with f's Jacobians taken at the inner point.
template <class Size>
void StageMotion::linearize(Size n, In state, In action, int samples, Out by_state,
                            Out by_action) const {
  const std::size_t m = action.size();
  const int steps = steps_in(samples);
  const double seconds = samples * task_.sampling_time() / steps;
  const double reach = discrete_ || integration_ == Integration::euler ? 0 : seconds / 2;
  std::array<SquareBuffer, 5> buffers;
  const Out a(buffers[0].data(), n * n);
  const Out b(buffers[1].data(), n * m);
  Vector here(state);
  Vector rate(n);
  for (int step = 0; step < steps; ++step) {
    Vector inner = here;
    if (reach > 0) {
      task_.model().dynamics(here, action, rate);
      for (std::size_t i = 0; i < n; ++i) inner[i] += reach * rate[i];
    }
    task_.model().linearize(inner, action, rate, a, b);
    for (std::size_t i = 0; i < n; ++i) here[i] += seconds * rate[i];

    // The step's own Jacobians are I + `change`, and `push`.
    const Out change = step == 0 ? by_state : Out(buffers[2].data(), n * n);
    const Out push = step == 0 ? by_action : Out(buffers[3].data(), n * m);
    for (std::size_t i = 0; i < n * n; ++i) change[i] = seconds * a[i];
    for (std::size_t i = 0; i < n * m; ++i) push[i] = seconds * b[i];
    if (reach > 0) {
      add_product(change, seconds * reach, a, a, n, n);
      add_product(push, seconds * reach, a, b, n, m);
    }
    if (step == 0) {
      for (std::size_t i = 0; i < n; ++i) by_state[i * n + i] += 1;
      continue;
    }
    add_product(push, 1, change, by_action, n, m);
    add_scaled(by_action, 1, push);
    std::ranges::copy(by_state, buffers[4].begin());
    add_product(by_state, 1, change, buffers[4], n, n);
  }
}

void StageMotion::linearize(In state, In action, int samples, Out by_state, Out by_action) const {
  with_known_size(state.size(),
                  [&](auto n) { linearize(n, state, action, samples, by_state, by_action); });
}

}  // namespace calf
