#include "core/control/analysis/stage_motion.hpp"

#include "core/control/known_size.hpp"

namespace calf {
namespace {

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

int StageMotion::steps_in(double seconds) const {
  if (discrete_) return static_cast<int>(std::lround(seconds / task_.sampling_time()));
  const double steps = seconds / task_.time_scales().longest_step();
  return steps <= 1 ? 1 : static_cast<int>(ceiling(steps));
}

/// Calls step(from, seconds). The steps are short while the actuators answer the new command, since
/// each step sees only the action's mean.
template <class Step>
void StageMotion::for_actuated_steps(int samples, const Step& step) const {
  constexpr int kMostShortSteps = 4;
  const double sample = task_.sampling_time();
  const auto early =
      static_cast<int>(std::min<double>(samples, ceiling(actuators_->transient_time() / sample)));
  const auto divide = [&](double from, double seconds, int steps) {
    for (int i = 0; i < steps; ++i) step(from + i * seconds / steps, seconds / steps);
  };
  if (early <= kMostShortSteps && actuators_->is_followed()) {
    for (double from = 0; from < (early - 1e-6) * sample;) {
      const double until = std::min(actuators_->next_arrival(from), early * sample);
      divide(from, until - from, steps_in(until - from));
      from = until;
    }
  } else {
    divide(0, early * sample, std::max(steps_in(early * sample), std::min(early, kMostShortSteps)));
  }
  const double rest = (samples - early) * sample;
  if (rest > 0) divide(early * sample, rest, steps_in(rest));
}

void StageMotion::integrate(Out state, In action, int steps, double seconds) const {
  const std::size_t n = state.size();
  std::array<double, kMaxDimension> rate;
  std::array<double, kMaxDimension> middle;
  const bool is_whole =
      discrete_ || integration_ == Integration::runge_kutta ||
      (integration_ == Integration::as_needed && task_.time_scales().is_unstable_or_oscillatory());
  for (int step = 0; step < steps; ++step) {
    if (is_whole) {
      stepper_.advance(state, action, seconds, kNoDisturbance);
      continue;
    }
    count_work(2 * stepper_.work_of_rates() + n);
    model_.dynamics(state, action, {rate.data(), n});
    if (integration_ != Integration::euler) {
      for (std::size_t i = 0; i < n; ++i) middle[i] = state[i] + seconds / 2 * rate[i];
      model_.dynamics({middle.data(), n}, action, {rate.data(), n});
    }
    for (std::size_t i = 0; i < n; ++i) state[i] += seconds * rate[i];
  }
}

void StageMotion::advance(In state, In action, int samples, Out next) const {
  for (std::size_t i = 0; i < state.size(); ++i) next[i] = state[i];
  if (!actuators_) {
    const int steps = steps_in(samples * task_.sampling_time());
    return integrate(next, action, steps, samples * task_.sampling_time() / steps);
  }
  const Out added = next.subspan(model_.state_size());
  for_actuated_steps(samples, [&](double from, double seconds) {
    integrate(next.first(model_.state_size()), actuators_->drive(added, action, from, seconds), 1,
              seconds);
  });
  actuators_->shift(added, action, samples);
}

/// Each step is x + h·f(x + reach·f(x, u), u), with f's Jacobians taken at the inner point.
template <class Size>
void StageMotion::linearize(Size n, Out here, In action, int steps, double seconds, Out by_state,
                            Out by_action) const {
  const std::size_t m = action.size();
  count_work(steps * (4 * stepper_.work_of_rates() + n * (n + m) / 2));
  const double reach = discrete_ || integration_ == Integration::euler ? 0 : seconds / 2;
  std::array<SquareBuffer, 5> buffers;
  const Out a(buffers[0].data(), n * n);
  const Out b(buffers[1].data(), n * m);
  Vector rate(n);
  for (int step = 0; step < steps; ++step) {
    Vector inner(here);
    if (reach > 0) {
      model_.dynamics(here, action, rate);
      for (std::size_t i = 0; i < n; ++i) inner[i] += reach * rate[i];
    }
    model_.linearize(inner, action, rate, a, b);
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
  if (actuators_) return linearize_actuated(state, action, samples, by_state, by_action);
  const int steps = steps_in(samples * task_.sampling_time());
  Vector here(state);
  with_known_size(state.size(), [&](auto n) {
    linearize(n, here, action, steps, samples * task_.sampling_time() / steps, by_state, by_action);
  });
}

/// Carries along each state's slopes by the stage's state and command. At its slew rate an actuator
/// has no slope by the command, which would leave a solver no way back, so this takes the secant.
void StageMotion::linearize_actuated(In state, In action, int samples, Out by_state,
                                     Out by_action) const {
  const std::size_t n = model_.state_size();
  const std::size_t m = action.size();
  const std::size_t size = state.size();
  const std::size_t width = size + m;
  using Table = std::array<double, 4 * kMaxDimension * kMaxDimension>;
  Table slopes;  // A row for each state, and then for each command.
  std::fill_n(slopes.begin(), width * width, 0);
  for (std::size_t i = 0; i < width; ++i) slopes[i * width + i] = 1;
  const auto slopes_of = [&](std::size_t added, std::size_t command) {
    return row(slopes, added == Actuators::kCommand ? size + command : n + added, width);
  };

  Vector here(state);
  const Out added = Out(here).subspan(n);
  for_actuated_steps(samples, [&](double from, double seconds) {
    Table inputs;  // The slopes of the step's state, and then of its action.
    std::fill_n(std::copy_n(slopes.begin(), n * width, inputs.begin()), m * width, 0);
    const Vector mean = actuators_->drive(added, action, from, seconds, [&](const auto& piece) {
      const Out of_mean = row(inputs, n + piece.action, width);
      const In source = slopes_of(piece.source, piece.action);
      add_scaled(of_mean, piece.share - piece.memory, source);
      if (!piece.state) return;
      const Out own = slopes_of(*piece.state, 0);
      add_scaled(of_mean, piece.memory, own);
      scale(own, piece.decay);
      add_scaled(own, 1 - piece.decay, source);
    });
    SquareBuffer a;
    SquareBuffer b;
    with_known_size(n, [&](auto known) {
      linearize(known, Out(here).first(n), mean, 1, seconds, {a.data(), n * n}, {b.data(), n * m});
    });
    count_work(n * width);
    for (std::size_t i = 0; i < n; ++i) {
      const Out own = row(slopes, i, width);
      std::ranges::fill(own, 0);
      for (std::size_t j = 0; j < n + m; ++j) {
        const double factor = j < n ? a[i * n + j] : b[i * m + j - n];
        if (factor != 0) add_scaled(own, factor, row(inputs, j, width));
      }
    }
  });
  actuators_->shift(samples, [&](std::size_t to, std::size_t from) {
    std::ranges::copy(slopes_of(from, actuators_->action_of(to)), slopes_of(to, 0).begin());
  });
  for (std::size_t i = 0; i < size; ++i) {
    std::ranges::copy(row(slopes, i, width).first(size), row(by_state, i, size).begin());
    std::ranges::copy(row(slopes, i, width).last(m), row(by_action, i, m).begin());
  }
}

}  // namespace calf
