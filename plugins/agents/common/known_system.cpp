#include "plugins/agents/common/known_system.hpp"

namespace calf::agents {
namespace {

constexpr double kLeastWeightShare = 1e-3;
constexpr double kBowlShare = 0.3;
constexpr double kSlowRate = 0.75;          // 1/s. Dynamics up to this fast need no shorter plan.
constexpr double kLeastResponseTime = 0.1;  // s

}  // namespace

KnownSystem::KnownSystem(const Task& task, const Options& options)
    : task_(task),
      model_(task.model()),
      states_(model_.state_size()),
      limits_(model_.info().actions),
      sampling_time_(task.sampling_time()),
      euler_(options.euler),
      // Each agent draws its own guesses, from streams far from the simulation's.
      seed_(Random(task.seed(), ~static_cast<std::uint64_t>(options.family)).bits()),
      lag_(model_, sampling_time_),
      action_weights_(task.cost_weights().subspan(states_)),
      added_weights_(states_),
      time_scale_(kSlowRate / std::max(kSlowRate, fastest_rate())) {
  if (options.reads_lyapunov) {
    lyapunov_ = dynamic_cast<const LyapunovFunction*>(&model_);
    if (!lyapunov_) {
      throw Refusal("",
                    "this agent needs a Lyapunov function, and the environment has none; use "
                    "calf-fallback, which needs only the nominal policy");
    }
  }
  const In weights = task.cost_weights().first(states_);
  const double largest = std::ranges::max(weights);
  const double least = largest > 0 ? kLeastWeightShare * largest : 1;
  for (std::size_t i = 0; i < states_; ++i) added_weights_[i] = std::max(0.0, least - weights[i]);
  // A zone that reaches the target moves the cheapest place off it, and a plan would loiter there.
  // The agent has to arrive, so only cost above the target's counts, and a bowl leads the way in.
  if (const double at_target = task.state_cost(task.target());
      at_target > least * kLeastWeightShare) {
    unavoidable_cost_ = at_target;
    for (std::size_t i = 0; i < states_; ++i) added_weights_[i] += kBowlShare * weights[i];
  }
  adds_weights_ = norm(added_weights_) > 0;

  for (std::size_t i = 0; i < states_; ++i) {
    Vector unit(states_);
    unit[i] = 1;
    add_scaled(error_axes_.emplace_back(state_at(unit)), -1, task.target());
  }
}

int KnownSystem::samples_in(double seconds) const {
  return static_cast<int>(std::clamp(std::round(seconds * time_scale_ / sampling_time_), 1.0, 1e6));
}

/// The spectral radius of ∂f/∂x at the target, by power iteration.
double KnownSystem::fastest_rate() const {
  constexpr int kPowers = 8;
  SquareBuffer by_state;
  SquareBuffer by_action;
  Vector rate(states_);
  model_.linearize(task_.target(), Vector(actions()), rate, {by_state.data(), states_ * states_},
                   {by_action.data(), states_ * actions()});
  Vector probe(states_);
  for (std::size_t i = 0; i < states_; ++i) probe[i] = 1 / static_cast<double>(i + 2);
  const double length = norm(probe);
  for (int power = 0; power < kPowers; ++power) {
    for (std::size_t i = 0; i < states_; ++i) rate[i] = dot(row(by_state, i, states_), probe);
    probe = rate;
  }
  const double radius = std::pow(norm(probe) / length, 1.0 / kPowers);
  return std::isfinite(radius) ? radius : 0;
}

void KnownSystem::observe(In state, In action, In next) {
  lag_.observe(state, action, next);
  const std::size_t n = states_;
  const std::size_t m = actions();
  for (std::size_t a = 0; a < m; ++a) {
    action_weights_[a] = task_.cost_weights()[n + a];
    if (lag_.seconds(a) == 0) continue;

    // For ẋ = u and the cost qx² + wu², the best feedback has the time constant √(w/q).
    Vector rate(n);
    SquareBuffer by_state;
    SquareBuffer by_action;
    model_.linearize(next, action, rate, {by_state.data(), n * n}, {by_action.data(), n * m});
    Vector direction(n);
    for (std::size_t i = 0; i < n; ++i) direction[i] = by_action[i * m + a];
    double stiffness = 0;
    for (std::size_t i = 0; i < n; ++i) {
      stiffness += state_weight(i) * square(dot(task_.error_matrix().subspan(i * n, n), direction));
    }
    action_weights_[a] =
        std::max(action_weights_[a], stiffness * square(lag_.seconds(a) + kLeastResponseTime));
  }
}

Vector KnownSystem::error(In state) const {
  Vector error(states_);
  task_.error(state, error);
  return error;
}

Vector KnownSystem::state_at(In error) const {
  Vector state(states_);
  task_.state_at(error, state);
  return state;
}

Vector KnownSystem::slope_by_error(In slope_by_state) const {
  Vector slope(states_);
  for (std::size_t i = 0; i < states_; ++i) slope[i] = dot(error_axes_[i], slope_by_state);
  return slope;
}

void KnownSystem::nominal_action(In state, Out action) const {
  model_.nominal_action(error(state), task_.target(), action);
}

Vector KnownSystem::predict(In state, In action) const {
  const auto rate_at = [&](Vector from, double reach, In along) {
    add_scaled(from, reach, along);
    Vector rate(states_);
    model_.dynamics(from, action, rate);
    return rate;
  };
  Vector next(state);
  if (euler_) {
    add_scaled(next, sampling_time_, rate_at(next, 0, state));
    return next;
  }
  // In steps as fine as the plant's, so that what is certified here holds there.
  const double pairs = sampling_time_ / (2 * model_.info().integration_step);
  const int substeps = 2 * std::max(1, static_cast<int>(std::ceil(pairs * (1 - 1e-12))));
  const double h = sampling_time_ / substeps;
  for (int substep = 0; substep < substeps; ++substep) {
    const Vector k1 = rate_at(next, 0, state);
    const Vector k2 = rate_at(next, h / 2, k1);
    const Vector k3 = rate_at(next, h / 2, k2);
    const Vector k4 = rate_at(next, h, k3);
    for (std::size_t i = 0; i < states_; ++i) {
      next[i] += h * ((k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]) / 6);
    }
  }
  return next;
}

double KnownSystem::state_cost(In state) const {
  double cost = task_.state_cost(state);
  if (!adds_weights_) return cost;
  cost = std::max(0.0, cost - unavoidable_cost_);
  const Vector offset = error(state);
  for (std::size_t i = 0; i < states_; ++i) cost += added_weights_[i] * square(offset[i]);
  return cost;
}

double KnownSystem::expand_state_cost(In state, Out gradient, Out hessian) const {
  double cost = task_.expand_state_cost(state, gradient, hessian);
  if (!adds_weights_) return cost;
  cost -= unavoidable_cost_;
  if (cost < 0) {
    cost = 0;
    std::ranges::fill(gradient, 0);
    std::ranges::fill(hessian, 0);
  }
  const Vector offset = error(state);
  for (std::size_t i = 0; i < states_; ++i) {
    const In direction = task_.error_matrix().subspan(i * states_, states_);
    cost += added_weights_[i] * square(offset[i]);
    add_scaled(gradient, 2 * added_weights_[i] * offset[i], direction);
    add_outer(hessian, 2 * added_weights_[i], direction);
  }
  return cost;
}

double KnownSystem::action_cost(In action) const {
  double cost = 0;
  for (std::size_t i = 0; i < action.size(); ++i) cost += action_weights_[i] * square(action[i]);
  return cost;
}

double KnownSystem::step_cost(In state, In action, In next) const {
  return sampling_time_ * ((state_cost(state) + state_cost(next)) / 2 + action_cost(action));
}

}  // namespace calf::agents
