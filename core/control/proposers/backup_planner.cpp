#include "core/control/proposers/backup_planner.hpp"

#include "core/control/routing/router.hpp"

namespace calf {
namespace {

constexpr std::uint64_t kStream = 0x5d1e1d;
constexpr int kBendIterations = 4;
constexpr Work kMostWork = 4000 * kMillisecond;  // After which a search tries no other horizon.
constexpr int kWholeRoute = std::numeric_limits<int>::max();

// What an error of one tolerance at the plan's end costs, as a share of the journey's cost.
constexpr double kLeastWeight = 1e-3;
constexpr double kUsualWeight = 0.1;

}  // namespace

Vector BackupPlanner::Homing::tolerances_off(In state) const {
  Vector off(state.size());
  task_.task().error(state, off);
  for (std::size_t i = 0; i < off.size(); ++i) {
    off[i] = task_.scales().in_tolerances(i, off[i] - task_.terminal_controller().rest()[i]);
  }
  return off;
}

double BackupPlanner::Homing::value(In state) const {
  const Vector off = tolerances_off(state);
  return dot(off, off);
}

void BackupPlanner::Homing::add_expansion(In state, double weight, Out gradient,
                                          Out hessian) const {
  const Vector off = tolerances_off(state);
  const std::size_t n = off.size();
  for (std::size_t i = 0; i < n; ++i) {
    if (task_.scales().is_ignored[i]) continue;
    const In direction = task_.task().error_matrix().subspan(i * n, n);
    const double tolerance = task_.scales().tolerance[i];
    add_scaled(gradient, 2 * weight * off[i] / tolerance, direction);
    add_outer(hessian, 2 * weight / square(tolerance), direction);
  }
}

BackupPlanner::BackupPlanner(const PlanningTask& task)
    : task_(task),
      homing_(task),
      objective_(task, Integration::runge_kutta, 1, &homing_),
      search_(objective_, Search::capacity_for(task.time_scales()), make_ilqr, make_router(task),
              Random(task.task().seed(), kStream)),
      trial_(Plan(task.states(), task.actions(), Search::capacity_for(task.time_scales()))),
      homing_weight_(kUsualWeight) {}

void BackupPlanner::weigh_homing(In state, double weight) {
  const double rate = std::max(task_.state_cost(state), task_.scales().tolerance_cost);
  const double least = task_.scales().tolerance_cost;
  objective_.weigh_terminal(std::max(weight * rate, least * weight / kLeastWeight) *
                            task_.time_scales().time_constant());
}

void BackupPlanner::lay_out(Plan& plan, int horizon) const {
  const int longest = task_.time_scales().longest_stage(horizon);
  plan.cut_to(horizon);
  for (int left = horizon - plan.samples(); left > 0 && plan.stages() < plan.capacity();
       left -= longest) {
    plan.append(std::min(left, longest), task_.terminal_controller().holding_action());
  }
  plan.shorten_near_stages();
}

bool BackupPlanner::try_horizon(const Start& here, int horizon, std::int64_t deadline, int starts,
                                const Offer& offer) {
  trial_.plan.clear();
  lay_out(trial_.plan, horizon);
  weigh_homing(here.state, kLeastWeight);
  search_.afresh(trial_.plan, here.state, starts, kStartIterations);
  const Plan found = trial_.plan;
  if (pull_home(here, deadline, kLeastWeight, offer)) return true;
  // A plan that comes close may only need a little more time, which is cheaper than a new search.
  const int longer = horizon + task_.time_scales().horizon() / 3;
  if (!task_.time_scales().is_unstable_or_oscillatory() || !task_.terminal_controller().lqr() ||
      here.step + longer > deadline || trial_result_.leads_home()) {
    return false;
  }
  Plan& plan = trial_.plan;
  plan.copy(found);
  while (plan.samples() < longer && plan.stages() < plan.capacity()) {
    const std::size_t end = plan.stages();
    plan.append(task_.time_scales().longest_stage(horizon), plan.action(0));
    task_.act(Policy::lqr, plan.state(end), plan.action(end));
    objective_.motion().advance(plan.state(end), plan.action(end), plan.length(end),
                                plan.state(end + 1));
  }
  weigh_homing(here.state, kLeastWeight);
  search_.refine(plan, here.state, kStartIterations);
  return pull_home(here, deadline, kLeastWeight, offer);
}

/// Where there is no room for the terminal controller's last manoeuvre, standing still may do.
void BackupPlanner::offer_trial(std::int64_t deadline, const Offer& offer) {
  trial_.tail = task_.terminal_controller().policy();
  trial_result_ = offer(trial_);
  if (trial_result_.is_home_by(deadline) || !task_.terminal_controller().can_stand()) return;
  if (std::exchange(trial_.tail, Policy::hold) == Policy::hold) return;
  const Result standing = offer(trial_);
  if (standing.is_better_than(trial_result_, deadline)) trial_result_ = standing;
}

/// Pulls the trial's end ever harder towards the target, until it leads home by its horizon or by
/// the deadline. Returns whether it came to that.
bool BackupPlanner::pull_home(const Start& here, std::int64_t deadline, double weight,
                              const Offer& offer) {
  const int horizon = trial_.plan.samples();
  for (int pulls_left = 5;; --pulls_left) {
    offer_trial(deadline, offer);
    if (trial_result_.is_home_by(std::max(deadline, here.step + horizon))) {
      homing_weight_ = std::max(weight, kUsualWeight);
      return true;
    }
    if (pulls_left == 0) return false;
    // A plan looks at the obstacles less often than a roll-out does, so it can graze their margin.
    if (trial_result_.violation > 0) objective_.obstacles().widen(here.state);
    weight *= 10;
    weigh_homing(here.state, weight);
    objective_.roll_out(trial_.plan);
    search_.refine(trial_.plan, here.state, kStartIterations);
  }
}

/// A route that is late is cut shorter and shorter, and its end pulled home again.
void BackupPlanner::search_by_route(const Start& here, std::int64_t deadline, const Offer& offer) {
  constexpr double kKeptShare = 0.92;
  objective_.obstacles().make_room_for(here.state);
  // An end that a weak pull lets slip behind a wall cannot be pulled home again.
  weigh_homing(here.state, kUsualWeight);
  if (!search_.by_route(trial_.plan, here.state, kWholeRoute, kStartIterations)) return;
  for (int cuts_left = 8; pull_home(here, deadline, kUsualWeight, offer); --cuts_left) {
    if (trial_result_.arrival <= deadline || cuts_left == 0) return;
    const auto samples = static_cast<double>(trial_result_.arrival - here.step);
    trial_.plan.cut_to(static_cast<int>(ceiling(kKeptShare * samples)));
    search_.refine(trial_.plan, here.state, kStartIterations);
  }
}

/// The horizon doubles up to the deadline, then a few times beyond it, and is then bisected.
void BackupPlanner::search(const Start& here, const VerifiedPlan& best, std::int64_t deadline,
                           const Offer& offer) {
  forget();
  if (search_.has_routes()) return search_by_route(here, deadline, offer);
  const TimeScales& time_scales = task_.time_scales();
  const auto samples_until = [&](std::int64_t step) {
    return static_cast<int>(
        std::clamp<std::int64_t>(step - here.step, 0, time_scales.longest_horizon()));
  };
  const auto leads_home = [&] { return best.result_from(here.state).leads_home(); };
  const int in_time = samples_until(deadline);
  const int usual = time_scales.horizon_from(here.state);
  const Work first = work_done;
  const auto has_work = [&] { return work_done - first < kMostWork; };
  int too_short = 0;
  while (too_short < in_time && has_work()) {
    too_short = std::min(std::max(usual, 2 * too_short), in_time);
    if (try_horizon(here, too_short, deadline, kStarts, offer)) return;
  }
  for (int doubling = 0; doubling < 3 && !leads_home() && has_work(); ++doubling) {
    const int horizon = std::min(std::max(usual, 2 * too_short), time_scales.longest_horizon());
    if (horizon == too_short) return;
    if (!try_horizon(here, horizon, deadline, kStarts, offer)) too_short = horizon;
  }
  for (int halving = 0; halving < 5 && leads_home() && has_work(); ++halving) {
    const int horizon = (too_short + samples_until(best.result().arrival)) / 2;
    if (horizon <= too_short || best.result().arrival <= deadline) return;
    if (!try_horizon(here, horizon, deadline, kStarts / 4, offer)) too_short = horizon;
  }
}

/// The best plan so far moves along with the plant, and the guesses that are left compete with it.
bool BackupPlanner::go_on_searching(const Start& here, std::int64_t deadline, const Offer& offer) {
  Plan& plan = trial_.plan;
  const std::int64_t passed = here.step - std::exchange(searched_at_, here.step);
  const bool goes_on = passed >= 0 && passed < plan.samples() / 2;
  {
    const WorkBudget share(std::min(task_.share_of_work(), WorkBudget::left()) / 2);
    weigh_homing(here.state, homing_weight_);
    if (goes_on) {
      const int horizon = plan.samples();
      for (std::int64_t sample = 0; sample < passed; ++sample) plan.consume_sample();
      lay_out(plan, horizon);
      search_.refine(plan, here.state, kBendIterations);
      search_.go_on(plan);
    } else if (search_.has_routes()) {
      plan.clear();
      search_.by_route(plan, here.state, kWholeRoute, kBendIterations);
    } else {
      plan.clear();
      lay_out(plan, task_.time_scales().horizon_from(here.state));
      search_.afresh(plan, here.state, kStarts, kStartIterations);
    }
  }
  if (plan.stages() > 0) offer_trial(deadline, offer);
  if (!search_.is_unfinished()) forget();
  return search_.is_unfinished();
}

void BackupPlanner::bend(BackupPlan& backup, In state, std::int64_t samples) {
  const WorkBudget share(std::min(task_.share_of_work(), WorkBudget::left()) / 2);
  Plan& plan = backup.plan;
  const bool has_plan = plan.stages() > 0;
  const int wanted = has_plan ? std::max(plan.samples(), task_.time_scales().horizon())
                              : task_.time_scales().horizon_from(state);
  lay_out(plan, static_cast<int>(std::min<std::int64_t>(wanted, samples)));
  const bool ends_standing = has_plan && backup.tail == Policy::hold;
  if (!ends_standing) backup.tail = task_.terminal_controller().policy();
  weigh_homing(state, homing_weight_);
  if (has_plan) {
    plan.cost = kInfinity;
    plan.damping = 1e-2;
    search_.refine(plan, state, kBendIterations);
  } else if (!search_.by_route(plan, state, kWholeRoute, 2 * kBendIterations)) {
    search_.from_nominal(plan, state, 2 * kBendIterations);
  }
}

}  // namespace calf
