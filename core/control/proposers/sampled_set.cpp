#include "core/control/proposers/sampled_set.hpp"

namespace calf {
namespace {

constexpr double kSpare = 2;
constexpr double kLeastRadius = 1e-6;  // In tolerances.
constexpr double kStill = 1e-12;       // Likewise, for a sample.
constexpr double kSettledShare = 0.02;

double tolerances_between(In a, In b, const Scales& scales) {
  double most = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    most = std::max(most, std::abs(scales.in_tolerances(i, a[i] - b[i])));
  }
  return most;
}

Vector stretched_from(In center, In point) {
  Vector stretched(center);
  for (std::size_t i = 0; i < point.size(); ++i) stretched[i] += kSpare * (point[i] - center[i]);
  return stretched;
}

}  // namespace

SampledSet::SampledSet(const PlanningTask& task)
    : task_(task.task()),
      scales_(task.scales()),
      terminal_controller_(task.terminal_controller()),
      motion_(task_),
      surroundings_(task.model()) {
  surroundings_.set_margins(surroundings_.clearance());
  surroundings_.make_room_for(task_.target(), 1 / kSpare);
  survey();
}

void SampledSet::move_to_rest() {
  if (terminal_controller_.policy() != Policy::lqr) return;
  center_ = Vector(terminal_controller_.rest());
  resting_rate_ = task_.running_cost(terminal_controller_.beside_rest(0, 0),
                                     terminal_controller_.holding_action());
}

void SampledSet::survey() {
  center_ = Vector(terminal_controller_.rest());
  center_state_ = inverse_radii_ = Vector(center_.size());
  settling_cost_ = 0;
  exists_ = false;
  find_center();
  for (std::size_t axis = 0; axis < center_.size(); ++axis) {
    if (scales_.is_ignored[axis]) continue;
    for (double share = 0.99 / kSpare; inverse_radii_[axis] == 0; share /= 2) {
      if (share < kLeastRadius) return;
      const double radius = share * scales_.tolerance[axis];
      const std::optional<double> above = probe(axis, radius);
      const std::optional<double> below = above ? probe(axis, -radius) : std::nullopt;
      if (!above || !below) continue;
      inverse_radii_[axis] = 1 / radius;
      settling_cost_ = std::max({settling_cost_, kSpare * *above, kSpare * *below});
    }
  }
  exists_ = true;
}

/// Where the terminal controller comes to rest. One that chatters is charged its highest rate.
void SampledSet::find_center() {
  Vector action(task_.model().action_size());
  double highest = 0;
  const bool rests = terminal_controller_.run(
      terminal_controller_.policy(), terminal_controller_.beside_rest(0, 0),
      [&](std::int64_t sample, In error) {
        const double moved = tolerances_between(error, center_, scales_);
        center_ = Vector(error);
        task_.state_at(error, center_state_);
        terminal_controller_.act(terminal_controller_.policy(), error, action);
        resting_rate_ = task_.running_cost(center_state_, action);
        highest = std::max(highest, resting_rate_);
        return sample < 2 || moved > kStill;
      });
  if (!rests) resting_rate_ = kSpare * highest;
}

bool SampledSet::has_room(In state) const {
  const Vector stretched = stretched_from(center_state_, state);
  return within(task_.limits(), stretched) &&
         (surroundings_.empty() ||
          surroundings_.room_at(surroundings_.pose_of(stretched)).slack > 0);
}

/// What the terminal controller pays above its resting rate. Empty if it goes too near an edge.
std::optional<double> SampledSet::probe(std::size_t axis, double size) const {
  const double seconds = task_.sampling_time();
  Vector error = center_;
  error[axis] += size;
  Vector state(error.size());
  task_.state_at(error, state);
  Vector action(task_.model().action_size());
  bool roomy = has_room(state);
  double cost = 0;
  double extra = 0;
  double peak = 0;
  for (std::int64_t sample = 0; sample < terminal_controller_.patience(); ++sample) {
    if (!roomy || !task_.model().arrived(stretched_from(center_, error))) return std::nullopt;
    const double distance = tolerances_between(error, center_, scales_);
    peak = std::max(peak, distance);
    if (distance <= kSettledShare * peak) return cost;

    const Vector before = error;
    terminal_controller_.act(terminal_controller_.policy(), error, action);
    const auto watch = [&](In at) { roomy = roomy && has_room(at); };
    extra =
        std::max(0.0, motion_.advance(state, action, seconds, {}, watch) - resting_rate_ * seconds);
    cost += extra;
    task_.error(state, error);
    if (tolerances_between(error, before, scales_) <= kStill) break;
  }
  return cost + extra * task_.duration() / seconds;
}

}  // namespace calf
