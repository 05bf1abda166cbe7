#include "core/control/problem/terminal_controller.hpp"

#include <utility>

#include "core/control/problem/stiction.hpp"

namespace calf {
namespace {

constexpr std::int64_t kLeastPatience = 4000;
constexpr std::int64_t kMostPatience = 200'000;

// These are in tolerances.
constexpr double kRoomToLimit = 0.4;
constexpr double kAtRest = 0.1;
constexpr double kStill = 1e-9;
constexpr double kLost = 1e3;

}  // namespace

TerminalController::TerminalController(const Task& task, const Scales& scales)
    : task_(task),
      scales_(scales),
      action_set_(task.model()),
      motion_(task, Stepping::rough),
      patience_(std::clamp(Timeline(task.sampling_time(), task.duration()).steps, kLeastPatience,
                           kMostPatience)) {
  if (formulation_of(task)) patience_ = 0;  // A planned task has no rest to wait for.
  choose();
}

bool TerminalController::linearize() {
  lqr_.reset();
  rest_ = aim_within_limits();
  if (formulation_of(task_)) {
    holding_action_ = Vector(task_.action_target());
    return false;
  }
  const Equilibrium equilibrium = find_equilibrium(task_, scales_, rest_);
  holding_action_ = equilibrium.action;
  can_stand_ = false;
  if (!equilibrium.is_found) return false;
  rest_ = equilibrium.error;
  can_stand_ = stands();
  if (sticks(task_.model())) {
    lqr_ = lqr_between_jumps(task_, scales_, equilibrium);
    return true;
  }
  // A derived policy has been tried on what it cannot control.
  const bool is_derived = has_derived_policy(task_.model());
  lqr_ = derive_lqr(task_, scales_, equilibrium,
                    is_derived ? Reach::controllable_part : Reach::all_states);
  return true;
}

void TerminalController::adjust() {
  linearize();
  if (lqr_ || policy_ == Policy::lqr) policy_ = lqr_ ? Policy::lqr : Policy::nominal;
}

void TerminalController::choose() {
  policy_ = Policy::nominal;
  if (!linearize()) return;
  // The nominal policy knows nothing of slow actuators, and would never come to rest with them.
  if (can_stand_ && !lqr_ && actuators_of(task_.model())) {
    policy_ = Policy::hold;
    return;
  }
  // The stiff policy of a body that sticks would push at it in vain.
  if (lqr_ && sticks(task_.model())) {
    policy_ = Policy::lqr;
    return;
  }
  if (stays(Policy::nominal) && returns(Policy::nominal) && !wastes_effort()) return;
  if (lqr_ && stays(Policy::lqr)) {
    policy_ = Policy::lqr;
  } else if (!contains(Policy::nominal)) {
    policy_ = Policy::hold;
  }
}

/// A nominal policy may share the load among spare actions in a dear way.
bool TerminalController::wastes_effort() const {
  constexpr double kNegligible = 0.01;
  Vector action(holding_action_.size());
  act(Policy::nominal, rest_, action);
  const Vector state = beside_rest(0, 0);
  const double least = task_.running_cost(state, holding_action_);
  return lqr_ && action.size() > 1 &&
         task_.running_cost(state, action) - least > kNegligible * least + scales_.tolerance_cost;
}

/// A target on a limit leaves a policy no room to overshoot, so the aim is a little inside.
Vector TerminalController::aim_within_limits() const {
  Vector state(task_.target());
  for (std::size_t i = 0; i < state.size(); ++i) {
    if (scales_.is_free[i]) state[i] += scales_.origin[i];
    const Limit& limit = task_.limits()[i];
    const double room =
        std::min(kRoomToLimit * scales_.state_tolerance[i], (limit.high - limit.low) / 2);
    state[i] = std::min(std::max(state[i], limit.low + room), limit.high - room);
  }
  Vector error(state.size());
  task_.error(state, error);
  return error;
}

void TerminalController::act(Policy policy, In error, Out action) const {
  if (policy == Policy::nominal) task_.model().nominal_action(error, task_.target(), action);
  for (std::size_t a = 0; a < action.size(); ++a) {
    if (policy == Policy::lqr && lqr_) {
      action[a] = lqr_->hold[a] - dot(row(lqr_->gain, a, error.size()), error);
    } else if (policy != Policy::nominal) {
      action[a] = holding_action_[a];
    }
  }
  action_set_.confine(action);
}

Vector TerminalController::beside_rest(std::size_t axis, double size) const {
  Vector error = rest_;
  error[axis] += size;
  Vector state(error.size());
  task_.state_at(error, state);
  return state;
}

double TerminalController::tolerances_from_rest(In error) const {
  double most = 0;
  for (std::size_t i = 0; i < error.size(); ++i) {
    most = std::max(most, std::abs(scales_.in_tolerances(i, error[i] - rest_[i])));
  }
  return most;
}

bool TerminalController::is_well_within(In error) const {
  Vector doubled(error);
  scale(doubled, 2);
  if (!task_.model().arrived(doubled)) return false;
  for (std::size_t i = plain_model(task_.model()).state_size(); i < error.size(); ++i) {
    if (std::abs(error[i] - rest_[i]) > scales_.tolerance[i]) return false;
  }
  return true;
}

bool TerminalController::stands() const {
  const Model& model = plain_model(task_.model());
  const std::size_t n = model.state_size();
  Vector rate(n);
  for (std::size_t axis = 0; axis < n; ++axis) {
    const Vector state = beside_rest(axis, kNudge * scales_.tolerance[axis]);
    model.dynamics(In(state).first(n), holding_action_, rate);
    for (std::size_t i = 0; i < n; ++i) {
      if (rate[i] != 0 && !scales_.is_ignored[i]) return false;
    }
  }
  return true;
}

bool TerminalController::stays(Policy policy) const {
  double distance = 0;
  run(policy, beside_rest(0, 0), [&](std::int64_t sample, In error) {
    const double before = std::exchange(distance, tolerances_from_rest(error));
    return distance <= kAtRest && (sample < 2 || std::abs(distance - before) > kStill);
  });
  return distance <= kAtRest;
}

/// A policy may be content with any state near enough.
bool TerminalController::contains(Policy policy) const {
  for (std::size_t axis = 0; axis < rest_.size(); ++axis) {
    const auto is_home = [&](std::int64_t /*sample*/, In error) {
      return task_.model().arrived(error);
    };
    if (run(policy, beside_rest(axis, kNudge * scales_.tolerance[axis]), is_home)) return false;
  }
  return true;
}

/// It must stay near for as long as it took to get there, or it may only be passing through.
bool TerminalController::returns(Policy policy) const {
  for (std::size_t axis = 0; axis < rest_.size(); ++axis) {
    double distance = 0;
    std::int64_t last_away = 0;
    run(policy, beside_rest(axis, kNudge * scales_.tolerance[axis]),
        [&](std::int64_t sample, In error) {
          distance = tolerances_from_rest(error);
          if (distance > kAtRest) last_away = sample;
          return distance < kLost && sample <= 2 * last_away + 4;
        });
    if (!(distance <= kAtRest)) return false;
  }
  return true;
}

}  // namespace calf
