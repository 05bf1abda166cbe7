#include "core/systems/step_probes.hpp"

#include <numbers>

namespace calf::systems {
namespace {

constexpr double kUsualDuration = 120;  ///< Of a scenario, where the file gives none.
constexpr double kTolerancesAround = 20;
constexpr int kExcursionSteps = 64;

/// Of one state's sizes, leaving out those that say nothing.
double median_size(const std::vector<Probe>& probes, std::size_t state) {
  Numbers sizes;
  for (const Probe& probe : probes) {
    if (finite_positive(probe.sizes[state])) sizes.push_back(probe.sizes[state]);
  }
  if (sizes.empty()) return kInfinity;
  std::ranges::sort(sizes);
  return sizes[sizes.size() / 2];
}

}  // namespace

StepProbes::StepProbes(const Equations& equations, const SystemNumbers& numbers,
                       const Stepper& stepper, double longest)
    : equations_(equations),
      numbers_(numbers),
      stepper_(stepper),
      duration_(numbers.duration > 0 ? numbers.duration : kUsualDuration),
      longest_(longest),
      sizes_(numbers.tolerance.size()) {
  for (std::size_t index = 0; index < kCount; ++index) probes_.push_back(placed(index));
  if (!all_finite(numbers.tolerance)) measure_free_states();
  for (Probe& probe : probes_) tighten_for_outputs(probe);
  for (std::size_t i = 0; i < sizes_.size(); ++i) sizes_[i] = median_size(probes_, i);
}

Probe StepProbes::at_limit(std::size_t state, double bound) {
  Probe probe = placed(0);
  probe.state[state] = bound;
  probe.sizes = sizes_;
  return probe;
}

/// A state that is no part of the goal stays at its start.
Vector StepProbes::target_at(double time) const {
  const ModelInfo& info = numbers_.info;
  Vector target(info.states.size());
  equations_.target.run({}, {}, time, {target});
  for (std::size_t i = 0; i < target.size(); ++i) {
    const bool is_free = numbers_.tolerance[i] == kInfinity && info.default_weights[i] == 0;
    if (is_free || !std::isfinite(target[i])) target[i] = info.default_start[i];
  }
  return target;
}

Probe StepProbes::placed(std::size_t index) {
  const ModelInfo& info = numbers_.info;
  // Multiples of the golden ratio spread evenly, and fall in with no period of the equations.
  const double time = std::fmod(static_cast<double>(index) * std::numbers::phi, 1) * duration_;
  const Vector target = target_at(time);
  Probe probe{index % 4 == 1 ? Vector(info.default_start) : target, Vector(info.actions.size()),
              time, Vector(numbers_.tolerance)};
  for (std::size_t i = 0; i < target.size(); ++i) {
    const auto [least, most] = std::minmax({info.default_start[i], target[i]});
    double& size = probe.sizes[i];
    if (size == kInfinity) size = (most - least) / kTolerancesAround;
    double low = probe.state[i] - size;
    double high = probe.state[i] + size;
    if (index % 4 >= 2) {
      // Equations often have a pole where a positive quantity, like a gap, reaches zero.
      low = least - kTolerancesAround * size;
      if (least > 0) low = std::max(low, least / 2);
      high = most + kTolerancesAround * size;
    }
    const Limit limit = numbers_.limits.empty() ? Limit() : numbers_.limits[i];
    probe.state[i] = random_.uniform(std::clamp(low, limit.low, limit.high),
                                     std::clamp(high, limit.low, limit.high));
  }
  for (std::size_t a = 0; a < info.actions.size(); ++a) {
    probe.action[a] = random_.uniform(info.actions[a].low, info.actions[a].high);
  }
  return probe;
}

StepProbes::Excursion StepProbes::excursion(const Probe& probe, double step, int count) const {
  Excursion way{probe.state, Vector(probe.state.size())};
  for (int k = 0; k < count && way.is_finite; ++k) {
    stepper_.advance(way.end, probe.action, step, kNoDisturbance, {}, probe.time + k * step);
    way.is_finite = all_finite(way.end);
    for (std::size_t i = 0; i < way.end.size(); ++i) {
      way.reach[i] = std::max(way.reach[i], std::abs(way.end[i] - probe.state[i]));
    }
  }
  return way;
}

/// No step is known to be sound yet, so the excursion is cut short until halving its steps no
/// longer changes how far it goes. It goes nowhere from outside the equations' domain.
StepProbes::Excursion StepProbes::settled_excursion(const Probe& probe) const {
  constexpr double kLeastStep = 1e-60;
  const auto agree = [](double a, double b) { return a <= 2 * b && b <= 2 * a; };
  double step = std::min(longest_, duration_ / kExcursionSteps);
  for (const bool has_value = excursion(probe, kLeastStep, 1).is_finite;
       has_value && step > kLeastStep; step /= 2) {
    const Excursion whole = excursion(probe, step, kExcursionSteps);
    if (!whole.is_finite) continue;
    const Excursion halves = excursion(probe, step / 2, 2 * kExcursionSteps);
    if (halves.is_finite && std::ranges::equal(whole.reach, halves.reach, agree)) return halves;
  }
  return {probe.state, Vector(probe.state.size())};
}

/// A state without a tolerance is measured by how far it has to go, or else by how far it strays.
void StepProbes::measure_free_states() {
  constexpr double kRounding = 1e-10;  ///< Of a state's value. No step can be more exact.
  std::vector<Excursion> ways;
  ways.reserve(kCount);
  for (const Probe& probe : probes_) ways.push_back(settled_excursion(probe));
  for (std::size_t i = 0; i < sizes_.size(); ++i) {
    if (numbers_.tolerance[i] < kInfinity) continue;
    const Limit limit = numbers_.limits.empty() ? Limit() : numbers_.limits[i];
    for (std::size_t index = 0; index < kCount; ++index) {
      Probe& probe = probes_[index];
      if (probe.sizes[i] == 0 && index % 4 >= 2) {
        probe.state[i] = std::clamp(ways[index].end[i], limit.low, limit.high);
      }
      const double reach = std::min(ways[index].reach[i], limit.high - limit.low);
      probe.sizes[i] = std::max(probe.sizes[i], reach / kTolerancesAround);
    }
    const double usual = median_size(probes_, i);
    for (Probe& probe : probes_) {
      probe.sizes[i] = std::max({probe.sizes[i], usual, kRounding * std::abs(probe.state[i])});
    }
  }
}

/// A state's size is no more than what moves an output by that output's tolerance.
void StepProbes::tighten_for_outputs(Probe& probe) const {
  const std::vector<Output>& outputs = numbers_.outputs;
  if (std::ranges::all_of(outputs, [](auto& one) { return one.tolerance == kInfinity; })) return;
  const Vector target = target_at(probe.time);
  const auto readings_at = [&](In state) {
    Numbers readings(equations_.outputs.result_count());
    equations_.outputs.run(state, probe.action, target, probe.time, {readings});
    return readings;
  };
  const Numbers here = readings_at(probe.state);
  for (std::size_t i = 0; i < probe.state.size(); ++i) {
    if (probe.sizes[i] == kInfinity) continue;
    Vector moved = probe.state;
    moved[i] += probe.sizes[i];
    const Numbers there = readings_at(moved);
    double most = 1;
    for (std::size_t k = 0; k < outputs.size(); ++k) {
      const double tolerances = std::abs(there[4 * k] - here[4 * k]) / outputs[k].tolerance;
      if (std::isfinite(tolerances)) most = std::max(most, tolerances);
    }
    probe.sizes[i] /= most;
  }
}

}  // namespace calf::systems
