#include "core/control/analysis/time_scales.hpp"

#include "core/control/obstacles/surroundings.hpp"
#include "core/control/problem/stiction.hpp"

namespace calf {
namespace {

constexpr double kSettledShare = 1e-3;  // Of the highest cost on the way.
constexpr double kLostShare = 1e6;      // Of the cost at the start.
constexpr double kMostRise = 10;
constexpr double kPlantStepsAtJump = 4;
constexpr double kNearUnits = 0.04;
constexpr int kMostSlowing = 2;
constexpr int kLeastHorizon = 12;
constexpr double kMostHorizon = 1e6;
constexpr double kStagesInHorizon = 30;
constexpr double kRadiansInStage = 0.4;  // Of the fastest mode that grows or swings.
constexpr double kPlantStepsInStep = 32;
constexpr double kJourneyShare = 0.9;  // A plan is quicker than the nominal policy.

}  // namespace

TimeScales::TimeScales(const Task& task, const Scales& scales,
                       const TerminalController& terminal_controller, double response_time)
    : task_(task),
      scales_(scales),
      terminal_controller_(terminal_controller),
      response_(static_cast<int>(
          std::min(std::ceil(response_time / task.sampling_time()), kMostHorizon))),
      is_obstructed_(has_obstacles(task.model())) {
  measure();
}

void TimeScales::measure() {
  unstable_rate_ = 0;
  double fastest = 0;
  Vector target(task_.target());
  add_scaled(target, 1, scales_.origin);
  for (const In state : {In(target), task_.start()}) {
    const Modes modes =
        modes_at(task_.model(), scales_, state, terminal_controller_.holding_action());
    fastest = std::max(fastest, modes.fastest);
    unstable_rate_ = std::max(unstable_rate_, modes.unstable_rate);
  }
  horizon_ = std::clamp(find_horizon() + response_, kLeastHorizon, longest_horizon());
  // A plant's step that is short only because the samples are says nothing of the dynamics. Bound
  // by it, each plan's work would grow with the samples, and a run's with their square.
  const double plant_step = task_.model().info().integration_step;
  const double coarse = std::max(kPlantStepsInStep * plant_step,
                                 2 * plant_step >= task_.sampling_time() ? time_constant() / 4 : 0);
  longest_step_ =
      std::max(plant_step, std::min({coarse, 1 / fastest, kRadiansInStage / unstable_rate_}));
  // In long steps a body that sticks seems to creep, and a plan would count on that.
  if (sticks(task_.model()))
    longest_step_ = std::min(longest_step_, kPlantStepsAtJump * plant_step);
}

/// Zero if it never does, or not within `most` samples where that is set.
std::int64_t TimeScales::samples_to_settle(Policy policy, In state, std::int64_t most) const {
  double first = 0;
  double peak = 0;
  std::int64_t settled = 0;
  terminal_controller_.run(policy, Vector(state), [&](std::int64_t sample, In error) {
    double cost = 0;
    for (std::size_t i = 0; i < error.size(); ++i) {
      cost += scales_.weights[i] * square(error[i] - terminal_controller_.rest()[i]);
    }
    if (sample == 0) first = cost;
    peak = std::max(peak, cost);
    // A policy that first runs away has not settled when it happens to swing past the target.
    const double highest = std::min(peak, kMostRise * std::max(first, scales_.unit_cost));
    if (cost <= kSettledShare * highest) settled = sample + 1;
    return settled == 0 && cost < kLostShare * first && sample + 1 != most;
  });
  return settled;
}

/// LQR shows the speed that the weights ask for, however slow the nominal policy is.
std::int64_t TimeScales::samples_to_mend(std::size_t axis) const {
  const bool has_lqr = terminal_controller_.lqr() && !sticks(task_.model());
  const Policy policy = has_lqr ? Policy::lqr : Policy::nominal;
  const auto from = [&](double units, std::int64_t most) {
    return samples_to_settle(
        policy, terminal_controller_.beside_rest(axis, units * scales_.unit[axis]), most);
  };
  // Outside its region, LQR settles only by luck, and late.
  const std::int64_t most = has_lqr ? kMostSlowing * from(kNearUnits, 0) : 0;
  for (const double units : {1.0, 0.2, kNearUnits}) {
    if (const std::int64_t samples = from(units, most); samples > 0) return samples;
  }
  return 0;
}

int TimeScales::find_horizon() {
  double longest = 0;
  double mean = 0;
  for (std::size_t axis = 0; axis < scales_.unit.size(); ++axis) {
    if (scales_.is_ignored[axis]) continue;
    const auto samples = static_cast<double>(samples_to_mend(axis));
    longest = std::max(longest, samples);
    mean += samples / static_cast<double>(scales_.unit.size() - scales_.is_ignored.count());
  }
  is_measured_ = longest > 0;
  if (!is_measured_) longest = mean = task_.duration() / task_.sampling_time() / 5;
  // A plan is much quicker than a nominal policy at what that does worst.
  return static_cast<int>(std::min(terminal_controller_.lqr() ? longest : mean, kMostHorizon));
}

int TimeScales::horizon_from(In whole_state) const {
  const In state = whole_state.first(task_.target().size());
  Vector error(state.size());
  task_.error(state, error);
  if (task_.model().arrived(error)) return horizon_;
  const std::int64_t most = WorkBudget::is_limited() ? 4 * std::int64_t{horizon_} : 0;
  const auto samples = static_cast<double>(samples_to_settle(Policy::nominal, state, most));
  const double wanted = samples > 0 ? kJourneyShare * samples + response_ : 2.0 * horizon_;
  return static_cast<int>(std::clamp<double>(wanted, horizon_, longest_horizon()));
}

int TimeScales::longest_stage(int horizon) const {
  const double unstable = kRadiansInStage / (unstable_rate_ * task_.sampling_time());
  const int coarsest = is_obstructed_ ? std::min(horizon, horizon_) : horizon;
  const double wanted = std::min(std::round(coarsest / kStagesInHorizon), std::floor(unstable));
  return static_cast<int>(std::max(wanted, ceiling(static_cast<double>(horizon) / most_stages())));
}

int TimeScales::longest_horizon() const {
  // A long journey may stretch the stages, since each is integrated in shorter steps.
  constexpr double kStretch = 3;
  const double stage = kStretch * kRadiansInStage / (unstable_rate_ * task_.sampling_time());
  return static_cast<int>(std::min(kMostHorizon, most_stages() * std::max(1.0, std::floor(stage))));
}

}  // namespace calf
