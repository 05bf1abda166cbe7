#include "tests/core/control/trial_judge.hpp"

#include <numbers>

#include "core/text/number_text.hpp"

namespace calf::test {
namespace {

constexpr int kRefinement = 8;
constexpr double kRounding = 1e-12;  // Of a state's size.

/// The action a that follows a delayed command by ȧ = (command − a)/lag, in closed form.
class Drive {
 public:
  Drive(Actuator actuator, const ActionVariable& limits, double sampling_time)
      : lag_(actuator.lag),
        action_(std::clamp(0.0, limits.low, limits.high)),
        commands_(static_cast<std::size_t>(actuator.delay / sampling_time) + 1, action_),
        arrival_(actuator.delay - static_cast<double>(commands_.size() - 1) * sampling_time) {}

  void begin_sample(double command) {
    older_ = commands_.front();
    commands_.erase(commands_.begin());
    commands_.push_back(command);
  }

  /// Moves on between two times within the sample, and gives the action's mean.
  double mean_over(double from, double to) {
    const double change = std::clamp(arrival_, from, to);
    const double before = follow(older_, change - from);
    return (before + follow(commands_.front(), to - change)) / (to - from);
  }

 private:
  /// Gives the action's integral.
  double follow(double command, double seconds) {
    if (lag_ == 0) return command * seconds;
    const double rise = (action_ - command) * std::expm1(-seconds / lag_);
    action_ += rise;
    return command * seconds - lag_ * rise;
  }

  double lag_;
  double action_;
  Numbers commands_;  ///< The first arrives within this sample, and `older_` acts until then.
  double arrival_;
  double older_ = 0;
};

void advance(const RandomSystem& system, Vector& state, In action, double seconds) {
  Vector rate(state.size());
  if (system.is_discrete) {
    system.rates(state, action, rate);
    return add_scaled(state, seconds, rate);
  }
  Vector change(state.size());
  Vector probe(state.size());
  for (const auto& [reach, weight] : {std::pair(0.0, 1), {0.5, 2}, {0.5, 2}, {1.0, 1}}) {
    for (std::size_t i = 0; i < state.size(); ++i) probe[i] = state[i] + reach * seconds * rate[i];
    system.rates(probe, action, rate);
    add_scaled(change, weight, rate);
  }
  add_scaled(state, seconds / 6, change);
}

double error_of(const RandomSystem& system, In state, std::size_t i) {
  const double error = state[i] - system.target[i];
  return std::abs(system.coordinates[i].is_angle ? std::remainder(error, 2 * std::numbers::pi)
                                                 : error);
}

double state_cost(const RandomSystem& system, In state) {
  double cost = 0;
  for (std::size_t i = 0; i < state.size(); ++i)
    cost += system.weights[i] * square(error_of(system, state, i));
  return cost;
}

bool is_within_tolerance(const RandomSystem& system, In state) {
  for (std::size_t i = 0; i < state.size(); ++i) {
    double error = error_of(system, state, i);
    if (system.is_robot() && i == 0) error = std::hypot(error, error_of(system, state, 1));
    if (!(error <= system.tolerance[i] * (1 + kRounding))) return false;
  }
  return true;
}

double simpson_weight(int node, int steps) {
  if (node == 0 || node == steps) return 1.0 / (3 * steps);
  return (node % 2 == 1 ? 4.0 : 2.0) / (3 * steps);
}

/// The motion over one sample.
struct Sweep {
  Vector end;
  Vector lowest;
  Vector highest;
  double mean_cost = 0;         ///< Of the state.
  double coarse_mean_cost = 0;  ///< The same, from the plant's instants alone.
};

Sweep sweep_from(const RandomSystem& system, In state, std::vector<Drive>& drives,
                 int plant_steps) {
  const int steps = system.is_discrete ? 1 : kRefinement * plant_steps;
  const double seconds = system.sampling_time / steps;
  const double first =
      state_cost(system, state) * (system.is_discrete ? 1 : simpson_weight(0, steps));
  Sweep sweep{Vector(state), Vector(state), Vector(state), first,
              system.is_discrete ? first : first * kRefinement};
  Vector action(drives.size());
  for (int step = 1; step <= steps; ++step) {
    for (std::size_t a = 0; a < drives.size(); ++a)
      action[a] = drives[a].mean_over((step - 1) * seconds, step * seconds);
    advance(system, sweep.end, action, seconds);
    for (std::size_t i = 0; i < state.size(); ++i) {
      sweep.lowest[i] = std::min(sweep.lowest[i], sweep.end[i]);
      sweep.highest[i] = std::max(sweep.highest[i], sweep.end[i]);
    }
    if (system.is_discrete) break;
    const double cost = state_cost(system, sweep.end);
    sweep.mean_cost += simpson_weight(step, steps) * cost;
    if (step % kRefinement == 0)
      sweep.coarse_mean_cost += simpson_weight(step / kRefinement, plant_steps) * cost;
  }
  return sweep;
}

double plausible_error(const RandomSystem& system, std::size_t i, double rounding, double travel) {
  return system.is_discrete ? 1000 * rounding : 0.02 * system.coordinates[i].unit + travel / 2;
}

bool is_allowed(const Task& task, In action) {
  return std::ranges::equal(action, task.model().info().actions,
                            [](double value, const ActionVariable& limits) {
                              return limits.low <= value && value <= limits.high;
                            });
}

/// Gives the command to the drives, and returns its running cost.
double begin_sample(const RandomSystem& system, const Task& task, In command,
                    std::vector<Drive>& drives) {
  double cost = 0;
  for (std::size_t a = 0; a < drives.size(); ++a) {
    drives[a].begin_sample(command[a]);
    cost += system.weights[system.size() + a] * square(command[a] - task.action_target()[a]);
  }
  return cost;
}

}  // namespace

Judgement judge(const RandomSystem& system, const Task& task, std::span<const Sample> samples) {
  Judgement result;
  std::vector<Drive> drives;
  for (const ActionVariable& limits : task.model().info().actions) {
    drives.emplace_back(system.actuators[drives.size()], limits, system.sampling_time);
  }
  const int plant_steps = substeps_of(task.model(), system.sampling_time);
  for (std::size_t k = 0; k < samples.size(); ++k) {
    const Sample& sample = samples[k];
    const auto find = [&](const std::string& fault) {
      if (result.fault.empty()) result.fault = fault + " in sample " + std::to_string(k);
    };
    // A deadline between two samples is made only by being within tolerance at the earlier one.
    const bool is_due = sample.t + system.sampling_time * (1 - 1e-9) > system.deadline;
    if (is_due && !is_within_tolerance(system, sample.state)) find("late");
    if (k + 1 == samples.size()) break;

    const Numbers& next = samples[k + 1].state;
    double cost = begin_sample(system, task, sample.action, drives);
    if (!is_allowed(task, sample.action)) find("past an action's limit");
    const Sweep sweep = sweep_from(system, sample.state, drives, plant_steps);
    cost += sweep.mean_cost - std::abs(sweep.mean_cost - sweep.coarse_mean_cost);
    for (std::size_t i = 0; i < system.size(); ++i) {
      const Coordinate& coordinate = system.coordinates[i];
      const Limit& limit = system.limits[i];
      const double rounding = kRounding * (coordinate.unit + std::abs(next[i]));
      const double error = std::abs(sweep.end[i] - next[i]) + rounding;
      const double excess = std::max(limit.low - sweep.lowest[i], sweep.highest[i] - limit.high);
      if (std::max(limit.low - next[i], next[i] - limit.high) > rounding)
        find(coordinate.name + " ends past its limit");
      if (excess > error) {
        find(coordinate.name + " passes its limit by " + number_text(excess / coordinate.unit, 2) +
             " units");
      }
      // A large error would excuse anything, and means that the plant has other equations.
      const double travel = sweep.highest[i] - sweep.lowest[i];
      const double plausible = plausible_error(system, i, rounding, travel);
      if (!(error <= plausible)) find(coordinate.name + " leaves the judge's motion");
      result.is_close = result.is_close || excess > -error;
      const double distance =
          std::max(error_of(system, sample.state, i), error_of(system, next, i));
      cost -= 2 * system.weights[i] * (distance + error) * error;
    }
    result.least_cost += cost * system.sampling_time;
  }
  return result;
}

}  // namespace calf::test
