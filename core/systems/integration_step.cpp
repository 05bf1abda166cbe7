#include "core/systems/integration_step.hpp"

#include <utility>

#include <calf/random.hpp>

#include "core/control/problem/motion.hpp"
#include "core/systems/rates_model.hpp"

namespace calf::systems {
namespace {

constexpr std::size_t kProbes = 32;
constexpr std::size_t kOutliers = 3;  ///< A probe beside a pole must not slow every run down.
constexpr int kMostHalvings = 14;     ///< From the file's sampling time, or the lab's.
constexpr int kMostDoublings = 12;    ///< From the lab's, where the file has none.
constexpr double kMostRefinementAtLimit = 4;
constexpr double kTolerancesAround = 20;
constexpr double kUsualDuration = 120;  ///< Of a scenario, where the file gives none.

// The error of one step, in tolerances.
constexpr double kSmoothError = 1e-3;
constexpr double kErrorAtJump = 2e-2;

thread_local double known_step = 0;  ///< Zero if there is none.

struct Probe {
  Vector state;
  Vector action;
  double time = 0;
};

/// The longest step that will do at a probe.
struct Need {
  double step;
  Probe probe;
};

Need strictest_of(std::vector<Need> needs) {
  std::ranges::stable_sort(needs, {}, &Need::step);
  return needs[kOutliers];
}

/// A state that arrival ignores is measured by how far it has to go.
Vector yardsticks(const SystemNumbers& numbers) {
  Vector sizes(numbers.tolerance);
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    if (sizes[i] < kInfinity) continue;
    const double way = std::abs(numbers.info.default_start[i] - numbers.info.default_target[i]);
    sizes[i] = (way > 0 ? way : 1) / kTolerancesAround;
  }
  return sizes;
}

/// A quarter lie at the target, a quarter at the start, and the rest between and around them.
Probe make_probe(const Equations& equations, const SystemNumbers& numbers, In sizes,
                 std::size_t index, Random& random) {
  const ModelInfo& info = numbers.info;
  // Multiples of the golden ratio spread evenly, and fall in with no period of the equations.
  const double time = std::fmod(static_cast<double>(index) * std::numbers::phi, 1) *
                      (numbers.duration > 0 ? numbers.duration : kUsualDuration);
  Vector target(sizes.size());
  equations.target.run({}, {}, time, {target});
  Probe probe{index % 4 == 1 ? Vector(info.default_start) : target, Vector(info.actions.size()),
              time};
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    double low = probe.state[i] - sizes[i];
    double high = probe.state[i] + sizes[i];
    if (index % 4 >= 2) {
      // Equations often have a pole where a positive quantity, like a gap, reaches zero.
      const auto [least, most] = std::minmax(info.default_start[i], target[i]);
      low = least - kTolerancesAround * sizes[i];
      if (least > 0) low = std::max(low, least / 2);
      high = most + kTolerancesAround * sizes[i];
    }
    const Limit limit = numbers.limits.empty() ? Limit() : numbers.limits[i];
    probe.state[i] = random.uniform(std::clamp(low, limit.low, limit.high),
                                    std::clamp(high, limit.low, limit.high));
  }
  for (std::size_t a = 0; a < info.actions.size(); ++a) {
    probe.action[a] = random.uniform(info.actions[a].low, info.actions[a].high);
  }
  return probe;
}

/// For each state, how far `count` steps end from twice as many of half the length.
Vector errors_of(const Stepper& stepper, const Probe& probe, In sizes, double step, int count) {
  const Vector calm(sizes.size());
  Vector whole = probe.state;
  Vector halves = probe.state;
  for (int i = 0; i < count; ++i) {
    const double time = probe.time + i * step;
    stepper.advance(whole, probe.action, step, calm, {}, time);
    stepper.advance(halves, probe.action, step / 2, calm, {}, time);
    stepper.advance(halves, probe.action, step / 2, calm, {}, time + step / 2);
  }
  Vector errors(sizes.size());
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    // This makes an error of NaN infinite.
    errors[i] = std::fmin(std::abs(whole[i] - halves[i]) / sizes[i], kInfinity);
  }
  return errors;
}

double error_of(const Stepper& stepper, const Probe& probe, In sizes, double step, int count = 1) {
  return std::ranges::max(errors_of(stepper, probe, sizes, step, count));
}

/// An unstable step's error grows geometrically. At a jump it may be large too, but stays bounded.
bool runs_away(const Stepper& stepper, const Probe& probe, In sizes, double step) {
  constexpr double kGrowth = 1000;
  const auto after = [&](int count) { return error_of(stepper, probe, sizes, step, count); };
  const double late = after(64);
  return late == kInfinity || (late > 1 && late > kGrowth * std::max(after(1), after(8)));
}

/// Past the shortest step that accuracy may ask for, the method must still be stable. A stiff
/// system needs that much. Any step will do if the probe lies outside the equations' domain.
double stable_step(const Stepper& stepper, const Probe& probe, In sizes, double step) {
  constexpr double kLeastStep = 1e-60;
  if (error_of(stepper, probe, sizes, kLeastStep) == kInfinity) return kInfinity;
  while (step > kLeastStep && runs_away(stepper, probe, sizes, step)) step /= 2;
  return step;
}

/// Halving a step divides a smooth system's error by about 32, but at a jump, like that of dry
/// friction, only by 2. There a larger error is accepted. Nothing if no step will do.
std::optional<double> step_at(const Stepper& stepper, const Probe& probe, In sizes, double step,
                              double shortest) {
  constexpr double kLeastSmoothGain = 6;
  double error = error_of(stepper, probe, sizes, step);
  while (step >= shortest) {
    if (error <= kSmoothError) return step;
    const double finer = error_of(stepper, probe, sizes, step / 2);
    if (error <= kErrorAtJump && finer * kLeastSmoothGain > error) return step;
    error = finer;
    step /= 2;
  }
  return error < kInfinity ? std::optional(step) : std::nullopt;
}

}  // namespace

KnownIntegrationStep::KnownIntegrationStep(double seconds)
    : outer_(std::exchange(known_step, seconds)) {}

KnownIntegrationStep::~KnownIntegrationStep() {
  known_step = outer_;
}

IntegrationStep integration_step(const Equations& equations, const SystemNumbers& numbers) {
  if (known_step > 0) return {known_step};
  const bool is_timed = numbers.sampling_time > 0;
  const double usual = is_timed ? numbers.sampling_time / 2 : ModelInfo().integration_step;
  const double longest = is_timed ? usual : std::ldexp(usual, kMostDoublings);
  const double shortest = std::ldexp(usual, -kMostHalvings);
  const RatesModel model([&](double time, In state, In action, Out rate) {
    equations.rates.run(state, action, time, {rate});
  });
  const Stepper stepper(model);
  const Vector sizes = yardsticks(numbers);
  Random random(1);
  std::vector<Need> for_accuracy;
  std::vector<Need> for_stability;
  for (std::size_t index = 0; index < kProbes; ++index) {
    const Probe probe = make_probe(equations, numbers, sizes, index, random);
    const std::optional<double> step = step_at(stepper, probe, sizes, longest, shortest);
    const bool is_met = step && *step >= shortest;
    for_accuracy.push_back({step.value_or(usual), probe});
    for_stability.push_back(
        {is_met ? kInfinity : stable_step(stepper, probe, sizes, shortest / 2), probe});
  }
  const Need accurate = strictest_of(std::move(for_accuracy));
  const Need stable = strictest_of(std::move(for_stability));
  double step = accurate.step;
  // Limits are checked at each step, so the steps must be short enough there too.
  for (std::size_t i = 0; i < numbers.limits.size(); ++i) {
    for (const double bound : {numbers.limits[i].low, numbers.limits[i].high}) {
      if (!std::isfinite(bound)) continue;
      Probe probe = make_probe(equations, numbers, sizes, 0, random);
      probe.state[i] = bound;
      step = step_at(stepper, probe, sizes, step, accurate.step / kMostRefinementAtLimit)
                 .value_or(step);
    }
  }
  const Need& strictest = stable.step < accurate.step ? stable : accurate;
  const Vector errors = errors_of(stepper, strictest.probe, sizes, 2 * strictest.step, 1);
  return {std::min(step, stable.step),
          static_cast<std::size_t>(std::ranges::max_element(errors) - errors.begin())};
}

}  // namespace calf::systems
