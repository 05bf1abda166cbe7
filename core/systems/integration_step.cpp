#include "core/systems/integration_step.hpp"

#include <utility>

#include "core/systems/rates_model.hpp"
#include "core/systems/step_probes.hpp"

namespace calf::systems {
namespace {

constexpr std::size_t kOutliers = 3;  ///< A probe beside a pole must not slow every run down.
constexpr int kMostHalvings = 14;     ///< From the file's sampling time, or the lab's.
constexpr int kMostDoublings = 12;    ///< From the lab's, where the file has none.
constexpr double kMostRefinementAtLimit = 4;

// The error of one step, in tolerances.
constexpr double kSmoothError = 1e-3;
constexpr double kErrorAtJump = 2e-2;

thread_local const Model* known_model = nullptr;

/// The longest step that will do at a probe.
struct Need {
  double step;
  Probe probe;
};

Need strictest_of(std::vector<Need> needs) {
  std::ranges::stable_sort(needs, {}, &Need::step);
  return needs[kOutliers];
}

/// For each state, how far `count` steps end from twice as many of half the length.
Vector errors_of(const Stepper& stepper, const Probe& probe, double step, int count) {
  const Vector calm(probe.state.size());
  Vector whole = probe.state;
  Vector halves = probe.state;
  for (int i = 0; i < count; ++i) {
    const double time = probe.time + i * step;
    stepper.advance(whole, probe.action, step, calm, {}, time);
    stepper.advance(halves, probe.action, step / 2, calm, {}, time);
    stepper.advance(halves, probe.action, step / 2, calm, {}, time + step / 2);
  }
  Vector errors(probe.state.size());
  for (std::size_t i = 0; i < probe.state.size(); ++i) {
    // This makes an error of NaN infinite.
    errors[i] = std::fmin(std::abs(whole[i] - halves[i]) / probe.sizes[i], kInfinity);
  }
  return errors;
}

double error_of(const Stepper& stepper, const Probe& probe, double step, int count = 1) {
  return std::ranges::max(errors_of(stepper, probe, step, count));
}

/// An unstable step's error grows geometrically. At a jump it may be large too, but stays bounded.
bool runs_away(const Stepper& stepper, const Probe& probe, double step) {
  constexpr double kGrowth = 1000;
  const auto after = [&](int count) { return error_of(stepper, probe, step, count); };
  const double late = after(64);
  return late == kInfinity || (late > 1 && late > kGrowth * std::max(after(1), after(8)));
}

/// Past the shortest step that accuracy may ask for, the method must still be stable. A stiff
/// system needs that much. Any step will do if the probe lies outside the equations' domain.
double stable_step(const Stepper& stepper, const Probe& probe, double step) {
  constexpr double kLeastStep = 1e-60;
  if (error_of(stepper, probe, kLeastStep) == kInfinity) return kInfinity;
  while (step > kLeastStep && runs_away(stepper, probe, step)) step /= 2;
  return step;
}

/// Halving a step divides a smooth system's error by about 32, but at a jump, like that of dry
/// friction, only by 2. There a larger error is accepted. Nothing if no step will do.
std::optional<double> step_at(const Stepper& stepper, const Probe& probe, double step,
                              double shortest) {
  constexpr double kLeastSmoothGain = 6;
  double error = error_of(stepper, probe, step);
  while (step >= shortest) {
    if (error <= kSmoothError) return step;
    const double finer = error_of(stepper, probe, step / 2);
    if (error <= kErrorAtJump && finer * kLeastSmoothGain > error) return step;
    error = finer;
    step /= 2;
  }
  return error < kInfinity ? std::optional(step) : std::nullopt;
}

}  // namespace

KnownIntegrationStep::KnownIntegrationStep(const Model& like)
    : outer_(std::exchange(known_model, &like)) {}

KnownIntegrationStep::~KnownIntegrationStep() {
  known_model = outer_;
}

IntegrationStep integration_step(const Equations& equations, const SystemNumbers& numbers) {
  if (const auto* known = dynamic_cast<const SplitsSteps*>(known_model)) {
    const In tolerances = known->state_tolerances();
    return {known_model->info().integration_step, {tolerances.begin(), tolerances.end()}};
  }
  const bool is_timed = numbers.sampling_time > 0;
  const double usual = is_timed ? numbers.sampling_time / 2 : ModelInfo().integration_step;
  const double longest = is_timed ? usual : std::ldexp(usual, kMostDoublings);
  const double shortest = std::ldexp(usual, -kMostHalvings);
  const RatesModel model([&](double time, In state, In action, Out rate) {
    equations.rates.run(state, action, time, {rate});
  });
  const Stepper stepper(model);
  StepProbes probes(equations, numbers, stepper, longest);
  std::vector<Need> for_accuracy;
  std::vector<Need> for_stability;
  for (const Probe& probe : probes.all()) {
    const std::optional<double> step = step_at(stepper, probe, longest, shortest);
    const bool is_met = step && *step >= shortest;
    for_accuracy.push_back({step.value_or(usual), probe});
    for_stability.push_back(
        {is_met ? kInfinity : stable_step(stepper, probe, shortest / 2), probe});
  }
  const Need accurate = strictest_of(std::move(for_accuracy));
  const Need stable = strictest_of(std::move(for_stability));
  double step = accurate.step;
  while (step > equations.shortest_pulse / 2 && step > shortest) step /= 2;
  // Limits are checked at each step, so the steps must be short enough there too.
  for (std::size_t i = 0; i < numbers.limits.size(); ++i) {
    for (const double bound : {numbers.limits[i].low, numbers.limits[i].high}) {
      if (!std::isfinite(bound)) continue;
      const Probe probe = probes.at_limit(i, bound);
      step = step_at(stepper, probe, step, accurate.step / kMostRefinementAtLimit).value_or(step);
    }
  }
  const Need& strictest = stable.step < accurate.step ? stable : accurate;
  const Vector errors = errors_of(stepper, strictest.probe, 2 * strictest.step, 1);
  return {std::min(step, stable.step),
          {probes.sizes().begin(), probes.sizes().end()},
          static_cast<std::size_t>(std::ranges::max_element(errors) - errors.begin())};
}

}  // namespace calf::systems
