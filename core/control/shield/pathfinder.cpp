#include "core/control/shield/pathfinder.hpp"

namespace calf {
namespace {

constexpr std::uint64_t kStream = 0x5d1e1d;
constexpr int kStarts = 12;
constexpr int kFewStarts = 3;
constexpr int kIterations = 25;
constexpr int kBendIterations = 4;
constexpr int kLateDoublings = 3;
constexpr int kBisections = 5;
constexpr int kMostHastenings = 8;
constexpr double kHastening = 0.92;
constexpr int kWholeRoute = std::numeric_limits<int>::max();

// What an error of one tolerance at the plan's end costs, as a share of the journey's cost.
constexpr double kLeastFirmness = 1e-3;
constexpr double kUsualFirmness = 0.1;
constexpr int kTightenings = 5;

}  // namespace

Vector Pathfinder::Homing::tolerances_off(In state) const {
  Vector off(state.size());
  task_.task().error(state, off);
  for (std::size_t i = 0; i < off.size(); ++i) {
    off[i] = (off[i] - task_.terminal_controller().rest()[i]) / task_.scales().tolerance[i];
  }
  return off;
}

double Pathfinder::Homing::value(In state) const {
  const Vector off = tolerances_off(state);
  return dot(off, off);
}

void Pathfinder::Homing::add_expansion(In state, double weight, Out gradient, Out hessian) const {
  const Vector off = tolerances_off(state);
  const std::size_t n = off.size();
  for (std::size_t i = 0; i < n; ++i) {
    const In direction = task_.task().error_matrix().subspan(i * n, n);
    const double tolerance = task_.scales().tolerance[i];
    add_scaled(gradient, 2 * weight * off[i] / tolerance, direction);
    add_outer(hessian, 2 * weight / square(tolerance), direction);
  }
}

Pathfinder::Pathfinder(const PlanningTask& task, const Walker& walker)
    : task_(task),
      walker_(walker),
      homing_(task),
      objective_(task, Integration::runge_kutta, 1, &homing_),
      search_(objective_, Search::capacity_for(task.time_scales()), make_ilqr,
              Random(task.task().seed(), kStream)),
      trial_(Plan(task.states(), task.actions(), Search::capacity_for(task.time_scales()))),
      firmness_(kUsualFirmness) {}

void Pathfinder::weigh_homing(In state, double firmness) {
  const double rate = std::max(task_.state_cost(state), task_.scales().tolerance_cost);
  const double least = task_.scales().tolerance_cost;
  objective_.weigh_terminal(std::max(firmness * rate, least * firmness / kLeastFirmness) *
                            task_.time_scales().time_constant());
}

void Pathfinder::lay_out(Plan& plan, int horizon) const {
  const int longest = task_.time_scales().longest_stage(horizon);
  plan.cut_to(horizon);
  for (int left = horizon - plan.samples(); left > 0 && plan.stages() < plan.capacity();
       left -= longest) {
    plan.append(std::min(left, longest), task_.terminal_controller().holding_action());
  }
  plan.shorten_near_stages();
}

bool Pathfinder::try_horizon(Way& best, const Outset& outset, int horizon, std::int64_t deadline,
                             int starts) {
  trial_.become(task_.terminal_controller().policy());
  lay_out(trial_.plan, horizon);
  weigh_homing(outset.state, kLeastFirmness);
  search_.afresh(trial_.plan, outset.state, starts, kIterations);
  return tighten(best, outset, deadline, kLeastFirmness);
}

/// Where there is no room for the terminal controller's last manoeuvre, standing still may do.
void Pathfinder::offer_trial(Way& best, const Outset& outset, std::int64_t deadline) {
  trial_.tail = task_.terminal_controller().policy();
  walker_.walk(trial_, outset, {});
  if (trial_.appraisal.is_better_than(best.appraisal, deadline)) best.copy(trial_);
  if (task_.surroundings().empty() || trial_.appraisal.meets({0, deadline, kInfinity}) ||
      !walker_.can_stand_at(trial_.plan.state(trial_.plan.stages()))) {
    return;
  }
  trial_.tail = Policy::hold;
  walker_.walk(trial_, outset, {});
  if (trial_.appraisal.is_better_than(best.appraisal, deadline)) best.copy(trial_);
}

/// Pulls the trial's end ever harder towards the target, until it is a way home by its horizon or
/// by the deadline. Returns whether it came to that.
bool Pathfinder::tighten(Way& best, const Outset& outset, std::int64_t deadline, double firmness) {
  const int horizon = trial_.plan.samples();
  for (int tightening = 0;; ++tightening) {
    offer_trial(best, outset, deadline);
    if (trial_.appraisal.meets({0, std::max(deadline, outset.step + horizon), kInfinity})) {
      firmness_ = std::max(firmness, kUsualFirmness);
      return true;
    }
    if (tightening == kTightenings) return false;
    // A plan looks at the obstacles less often than a walk does, so it can graze their clearance.
    if (trial_.appraisal.excess > 0) objective_.obstacles().widen(outset.state);
    firmness *= 10;
    weigh_homing(outset.state, firmness);
    objective_.roll_out(trial_.plan);
    search_.refine(trial_.plan, outset.state, kIterations);
  }
}

/// A route that is late is cut shorter and shorter, and its end pulled home again.
void Pathfinder::search_among_obstacles(Way& best, const Outset& outset, std::int64_t deadline) {
  trial_.become(task_.terminal_controller().policy());
  objective_.obstacles().make_room_for(outset.state);
  // An end that a weak pull lets slip behind a wall cannot be pulled home again.
  weigh_homing(outset.state, kUsualFirmness);
  if (!search_.by_route(trial_.plan, outset.state, kWholeRoute, kIterations)) return;
  for (int hastening = 0; tighten(best, outset, deadline, kUsualFirmness); ++hastening) {
    if (trial_.appraisal.arrival <= deadline || hastening == kMostHastenings) return;
    const auto samples = static_cast<double>(trial_.appraisal.arrival - outset.step);
    trial_.plan.cut_to(static_cast<int>(ceiling(kHastening * samples)));
    search_.refine(trial_.plan, outset.state, kIterations);
  }
}

void Pathfinder::reroute(Way& way, const Outset& outset, std::int64_t deadline) {
  trial_.become(task_.terminal_controller().policy());
  weigh_homing(outset.state, firmness_);
  if (!search_.by_route(trial_.plan, outset.state, kWholeRoute, kBendIterations)) return;
  offer_trial(way, outset, deadline);
}

void Pathfinder::search(Way& way, const Outset& outset, std::int64_t deadline) {
  if (!task_.surroundings().empty()) return search_among_obstacles(way, outset, deadline);
  const TimeScales& time_scales = task_.time_scales();
  const auto samples_until = [&](std::int64_t step) {
    return static_cast<int>(
        std::clamp<std::int64_t>(step - outset.step, 0, time_scales.longest_horizon()));
  };
  const auto is_home_by = [&](std::int64_t step) {
    return way.appraisal.meets({0, step, kInfinity});
  };
  const int in_time = samples_until(deadline);
  const int usual = time_scales.horizon_from(outset.state);
  int too_short = 0;
  while (too_short < in_time) {
    too_short = std::min(std::max(usual, 2 * too_short), in_time);
    if (try_horizon(way, outset, too_short, deadline, kStarts)) return;
  }
  for (int doubling = 0; doubling < kLateDoublings && !is_home_by(kNever - 1); ++doubling) {
    const int horizon = std::min(std::max(usual, 2 * too_short), time_scales.longest_horizon());
    if (horizon == too_short) return;
    if (!try_horizon(way, outset, horizon, deadline, kStarts)) too_short = horizon;
  }
  for (int halving = 0; halving < kBisections && is_home_by(kNever - 1); ++halving) {
    const int horizon = (too_short + samples_until(way.appraisal.arrival)) / 2;
    if (horizon <= too_short || is_home_by(deadline)) return;
    if (!try_horizon(way, outset, horizon, deadline, kFewStarts)) too_short = horizon;
  }
}

void Pathfinder::bend(Way& way, In state, std::int64_t samples) {
  Plan& plan = way.plan;
  const bool has_plan = plan.stages() > 0;
  const int wanted = has_plan ? std::max(plan.samples(), task_.time_scales().horizon())
                              : task_.time_scales().horizon_from(state);
  lay_out(plan, static_cast<int>(std::min<std::int64_t>(wanted, samples)));
  const bool ends_standing = has_plan && way.tail == Policy::hold;
  if (!ends_standing) way.tail = task_.terminal_controller().policy();
  weigh_homing(state, firmness_);
  if (has_plan) {
    plan.cost = kInfinity;
    plan.damping = 1e-2;
    search_.refine(plan, state, kBendIterations);
  } else if (!search_.by_route(plan, state, kWholeRoute, 2 * kBendIterations)) {
    search_.afresh(plan, state, 1, 2 * kBendIterations);
  }
}

}  // namespace calf
