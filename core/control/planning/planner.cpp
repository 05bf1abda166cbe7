#include "core/control/planning/planner.hpp"

#include <bit>
#include <utility>

namespace calf {
namespace {

constexpr double kRestartRounds = 1.5;  // Times `starts` restarts while the horizon passes.
constexpr double kNearShare = 0.02;     // Of the highest running cost along a plan.
constexpr double kTipped = 3;
constexpr int kMostDoublings = 2;
constexpr int kFarHorizons = 5;
constexpr double kNearUnitCost = 0.05;
constexpr double kPatientTimeConstants = 0.4;

/// An explicit horizon is split at least eight ways, and no more coarsely than the usual one.
int longest_stage_for(const TimeScales& time_scales, int horizon, bool automatic) {
  if (automatic) return time_scales.longest_stage(horizon);
  return std::clamp(horizon / 8, 1,
                    time_scales.longest_stage(std::max(horizon, time_scales.horizon())));
}

/// Each halving of the longest stage adds a few shorter ones at the front.
std::size_t capacity_for(const PlanningTask& task, int horizon) {
  const TimeScales& time_scales = task.time_scales();
  if (horizon == 0 || !task.surroundings().empty()) return Search::capacity_for(time_scales);
  const int longest = longest_stage_for(time_scales, horizon, false);
  return horizon / longest + 5 * std::bit_width(static_cast<unsigned>(longest));
}

/// A plan keeps only a little inside its constraints, so with any it needs an accurate integration.
Integration integration_for(const PlanningTask& task, bool euler) {
  const auto is_set = [](const Limit& limit) { return limit != Limit{}; };
  if (euler) return Integration::euler;
  const bool is_constrained =
      std::ranges::any_of(task.task().limits(), is_set) || !task.surroundings().empty();
  return is_constrained ? Integration::runge_kutta : Integration::as_needed;
}

/// A horizon that is given counts from when the actuators have responded.
PlannerSettings allowing_for_actuators(PlannerSettings settings, const PlanningTask& task) {
  if (settings.horizon > 0) settings.horizon += task.time_scales().response();
  return settings;
}

}  // namespace

void Planner::PlainTerminal::add_expansion(In state, double weight, Out gradient,
                                           Out hessian) const {
  SquareBuffer plain;
  std::fill_n(plain.begin(), n_ * n_, 0);
  plain_->add_expansion(state.first(n_), weight, gradient.first(n_), {plain.data(), n_ * n_});
  for (std::size_t i = 0; i < n_; ++i) {
    add_scaled(row(hessian, i, state.size()).first(n_), 1, row(plain, i, n_));
  }
}

Planner::Planner(const PlanningTask& task, const PlannerSettings& settings,
                 const TerminalCost* terminal, std::unique_ptr<RouteFinder> router, Random random)
    : task_(task.whole()),
      settings_(allowing_for_actuators(settings, task)),
      motion_(task_.task()),
      terminal_(terminal, task.states()),
      objective_(task_, integration_for(task, settings.euler), settings.discount,
                 terminal && &task_ != &task ? &terminal_ : terminal),
      best_(task_.states(), task.actions(), capacity_for(task, settings_.horizon)),
      trial_(best_),
      search_(objective_, best_.capacity(), settings.make_solver, std::move(router), random) {}

In Planner::path() const {
  if (&task_ == &task_.plain()) return best_.path();
  path_.clear();
  for (std::size_t knot = 0; best_.stages() > 0 && knot <= best_.stages(); ++knot) {
    const In state = best_.state(knot).first(task_.plain().states());
    path_.insert(path_.end(), state.begin(), state.end());
  }
  return path_;
}

void Planner::set_horizon(int horizon) {
  horizon_ = horizon;
  longest_stage_ = longest_stage_for(task_.time_scales(), horizon, settings_.horizon == 0);
  // A critic that is a little too low lets a plan put off its last manoeuvre for ever, while one
  // that is too high costs a long plan almost nothing. So the weight grows from the paper's 1 to 2.
  objective_.weigh_terminal(1 + std::min(1.0, (horizon - 1.0) / task_.time_scales().horizon()));
}

void Planner::search_ahead(In state, In first_action) {
  Vector start = task_.whole_state(state);
  is_ahead_ = !first_action.empty();
  if (is_ahead_) motion_.advance(start, first_action);
  is_at_start_ = true;
  search_afresh(start);
}

void Planner::follow_model() {
  if (!search_.has_routes()) search_.reopen(settings_.starts, kStartIterations);
}

void Planner::replan(In plain_state) {
  // More iterations than usual get more work.
  const int usual = PlannerSettings().iterations;
  const WorkBudget budget(task_.share_of_work() * std::max(settings_.iterations, usual) / usual);
  plan_from(task_.whole_state(plain_state));
  work_ += budget.used();
}

void Planner::plan_from(In state) {
  if (std::exchange(is_at_start_, true) && best_.stages() > 0 && same_bits(state, best_.state(0)))
    return;
  if (best_.stages() == 0 || (search_.has_routes() && search_.is_unfinished()))
    return search_afresh(state);
  if (settings_.horizon == 0) {
    const int usual = task_.time_scales().longest_stage(task_.time_scales().horizon());
    // With no terminal cost the best plan changes as the horizon moves on, so none is kept to.
    const int least = task_.time_scales().is_unstable_or_oscillatory() ? usual : usual + usual / 2;
    const int commitment =
        objective_.has_terminal() ? std::clamp(longest_stage_ / 4, least, 4 * usual) : 0;
    if (since_refined_ < commitment && settings_.steadiness == 0 && !search_.is_unfinished() &&
        std::ranges::equal(state, expected_)) {
      return best_.start_at(state, task_.action_set());
    }
    follow_journey();
  }
  fit_stages_to_horizon();
  search_.refine(best_, state, settings_.iterations);
  if (!std::isfinite(best_.cost) || needs_new_route()) return search_afresh(state);
  // On an unstable system, a small change can make the far end of the plan fall over. Its cost then
  // jumps, and LQR gives a guess that does not fall.
  if (task_.time_scales().is_unstable_or_oscillatory() && best_.cost > kTipped * last_cost_) {
    search_.challenge_with_lqr(best_);
  }
  search_.go_on(best_);
  last_cost_ = best_.cost;

  // The longer the horizon, the dearer a restart, and the more rarely one is tried.
  restarts_due_ += std::exchange(since_refined_, 0) * settings_.starts * kRestartRounds / horizon_;
  if (restarts_due_ < 1) return;
  restarts_due_ = std::fmod(restarts_due_, 1);
  search_.challenge(best_);
}

/// A plan that has been dragged into an obstacle, or round the wrong side of one, cannot be mended.
bool Planner::needs_new_route() {
  if (task_.surroundings().empty()) return false;
  const bool is_astray =
      objective_.is_blocked(best_) ||
      (is_on_detour() && settings_.horizon == 0 && !is_near_target_for(0) && is_waiting());
  astray_for_ = is_astray ? astray_for_ + 1 : 0;
  return astray_for_ >
         kPatientTimeConstants * task_.time_scales().time_constant() / task_.sampling_time();
}

/// Whether the plan stays within half of the body's size for the next time constant.
bool Planner::is_waiting() const {
  const Surroundings& surroundings = task_.surroundings();
  double seconds = task_.time_scales().time_constant();
  std::size_t stage = 0;
  while (stage < best_.stages() && seconds > 0)
    seconds -= best_.length(stage++) * task_.sampling_time();
  return surroundings.sweep(surroundings.pose_of(best_.state(0)),
                            surroundings.pose_of(best_.state(stage))) < task_.body_size() / 2;
}

/// A long horizon shrinks as its end comes near, and a short one grows while it falls short.
void Planner::follow_journey() {
  const int least = least_horizon();
  const int change = ends_near_target() ? -since_refined_ : since_refined_;
  set_horizon(std::clamp(horizon_ + change, least, std::max(most_horizon_, least)));
}

/// With no critic to stand for the rest, a plan needs to see further.
int Planner::least_horizon() const {
  const int usual = task_.time_scales().horizon();
  return objective_.has_terminal()
             ? usual
             : std::min(usual + usual / 4, task_.time_scales().longest_horizon());
}

double Planner::peak_cost() const {
  double peak = 0;
  for (std::size_t stage = 0; stage < best_.stages(); ++stage) {
    peak = std::max(peak, task_.state_cost(best_.state(stage)));
  }
  return peak;
}

bool Planner::is_on_detour() const {
  const double near = kNearUnitCost * task_.scales().unit_cost;
  return is_routed_ && (best_.penalty > 0 || peak_cost() > task_.state_cost(best_.state(0)) + near);
}

/// Whether the plan is near the target that many samples before its end.
bool Planner::is_near_target_for(int samples) const {
  std::size_t stage = best_.stages();
  while (stage > 0 && samples > 0) samples -= best_.length(--stage);
  return task_.state_cost(best_.state(stage)) <= kNearUnitCost * task_.scales().unit_cost;
}

bool Planner::ends_near_target() const {
  // A detour with no time to spare would rather wait, and push its dear part past the horizon.
  if (is_routed_) return is_near_target_for(task_.time_scales().horizon() / 3);
  return task_.state_cost(best_.state(best_.stages())) <=
         std::max(kNearShare * peak_cost(), task_.scales().tolerance_cost);
}

/// Far stages are added at the longest length, and are halved as they come near. A new stage keeps
/// the system where the plan had left it.
void Planner::fit_stages_to_horizon() {
  for (int planned = best_.samples();
       planned + longest_stage_ <= horizon_ && best_.stages() < best_.capacity();
       planned += longest_stage_) {
    best_.append(longest_stage_, task_.terminal_controller().holding_action());
  }
  best_.shorten_near_stages();
}

void Planner::search_afresh(In state) {
  const TimeScales& time_scales = task_.time_scales();
  since_refined_ = 0;
  most_horizon_ = settings_.horizon;
  int journey = settings_.horizon;
  if (journey == 0) {
    journey = std::max(time_scales.horizon_from(state), least_horizon());
    // A calm system near its target does better with fine stages than with a view of the end.
    const bool is_near =
        !time_scales.is_unstable_or_oscillatory() && journey < kFarHorizons * time_scales.horizon();
    most_horizon_ = is_near ? least_horizon() : time_scales.longest_horizon();
  }
  set_horizon(std::min(journey, most_horizon_));
  if (!task_.surroundings().empty()) return search_among_obstacles(state);
  // One sample is nearly a convex problem.
  const int iterations = horizon_ == 1 ? settings_.iterations : kStartIterations;
  const int starts = horizon_ == 1 ? std::min(settings_.starts, 3) : settings_.starts;
  for (int doubling = 0;; ++doubling) {
    best_.clear();
    fit_stages_to_horizon();
    search_.afresh(best_, state, starts, iterations);
    last_cost_ = best_.cost;
    if (doubling == kMostDoublings || horizon_ == most_horizon_ || ends_near_target() ||
        WorkBudget::is_spent())
      return;
    set_horizon(std::min(2 * horizon_, most_horizon_));
  }
}

/// The plan reaches all the way home, or else waiting in a trap would look cheaper.
void Planner::search_among_obstacles(In state) {
  astray_for_ = 0;
  const int most = settings_.horizon > 0 ? settings_.horizon : std::numeric_limits<int>::max();
  is_routed_ = search_.by_route(best_, state, most, kStartIterations);
  if (!is_routed_) {
    best_.clear();
    std::ranges::copy(state, best_.state(0).begin());
    best_.cost = kInfinity;
  } else if (settings_.horizon == 0) {
    set_horizon(std::max(best_.samples(), least_horizon()));
    most_horizon_ = horizon_ + task_.time_scales().horizon();
  }
  fit_stages_to_horizon();
  // While the route is still being sought, the plan is to wait where that search began.
  if (search_.is_unfinished()) return static_cast<void>(objective_.roll_out(best_));
  search_.refine(best_, state, is_routed_ ? 1 : kStartIterations);
  for (int start = 1; start < settings_.starts; ++start) search_.challenge(best_);
  last_cost_ = best_.cost;
}

double Planner::cost_with(In action) {
  trial_.copy(best_);
  std::ranges::copy(action, trial_.action(0).begin());
  return objective_.track(best_, trial_);
}

void Planner::advance(In action) {
  objective_.resist_change_from(action, settings_.steadiness);
  if (best_.stages() == 0 || std::exchange(is_ahead_, false)) return;
  expected_ = Vector();
  if (std::exchange(is_at_start_, false) && settings_.horizon == 0 &&
      std::ranges::equal(action, best_.action(0))) {
    expected_ = Vector(best_.state(0));
    motion_.advance(expected_, action);
    best_.cost -= task_.step_cost(best_.state(0), action, expected_);
  } else {
    best_.cost = kInfinity;
  }
  ++since_refined_;
  best_.consume_sample();
}

}  // namespace calf
