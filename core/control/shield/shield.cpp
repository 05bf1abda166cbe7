#include "core/control/shield/shield.hpp"

#include <utility>

namespace calf {
namespace {

constexpr double kRounding = 1e-10;     // Of the cap, which sums in another order must not pass.
constexpr double kLeastReserve = 0.05;  // Of the cap, once the plant has surprised the model.
constexpr double kWellParked = 0.85;    // Of the tolerance.
constexpr std::int64_t kLongestWait = 15;

Promise::Nominal fault_of(const Appraisal& nominal, const Walker::Report& report,
                          std::int64_t deadline) {
  using enum Promise::Nominal;
  if (finite_positive(nominal.excess)) return report.hits_obstacle ? hits_obstacle : breaks_limit;
  if (nominal.arrival <= deadline) return fine;
  if (nominal.arrival != kNever) return is_late;
  return report.has_been_home ? leaves_target : never_arrives;
}

/// The demands, eased to what the held way comes to where it falls short of them.
Appraisal eased(const Appraisal& demands, const Appraisal& held) {
  return {std::max(demands.excess, held.excess), std::max(demands.arrival, held.arrival),
          held.arrival == kNever ? held.cost : std::max(demands.cost, held.cost)};
}

}  // namespace

Shield::Shield(const Task& task, double deadline, double cost_cap)
    : task_(task),
      motion_(task),
      timeline_(task.sampling_time(), task.duration()),
      allowed_time_(deadline),
      cost_cap_(cost_cap),
      walker_(task, task_.scales(), task_.terminal_controller()),
      reserve_(task_),
      brake_(task_),
      held_(Plan(task_.states(), task_.actions(), Search::capacity_for(task_.time_scales()))),
      candidate_(held_),
      first_way_(held_) {}

Pathfinder& Shield::pathfinder() {
  if (!pathfinder_) pathfinder_ = std::make_unique<Pathfinder>(task_, walker_);
  return *pathfinder_;
}

void Shield::begin(In state, std::int64_t step, double spent) {
  const double deadline = std::min(timeline_.time_of(step) + allowed_time_, timeline_.duration);
  deadline_ = timeline_.step_by(deadline);
  start_from(state, step);
  if (step == 0) {
    reserve_.reset();
    brake_.reset();
  }
  if (step == 0 && std::ranges::equal(state, first_state_)) {
    held_.copy(first_way_);
    promise_ = first_promise_;
  } else {
    promise_ = {.was_outside = !within(task_.task().limits(), state), .deadline = deadline};
    find_first_way(state);
    make_promise(spent);
  }
  if (step == 0) {
    first_way_.copy(held_);
    first_state_ = Vector(state);
    first_promise_ = promise_;
  }
  way_home_cost_ = held_.appraisal.cost;
  is_stale_ = norm(reserve_.margins()) > 0;
}

void Shield::begin_without_promise() {
  promise_ = {.deadline = std::min(allowed_time_, timeline_.duration), .awaits_model = true};
  deadline_ = timeline_.step_by(promise_.deadline);
  reserve_.reset();
}

void Shield::resume(In state, std::int64_t step) {
  const Promise standing = promise_;
  start_from(state, step);
  find_first_way(state);
  promise_ = standing;
  is_stale_ = true;
}

void Shield::follow_model() {
  task_.follow_model();
  walker_.follow_model();
  reserve_.follow_model();
  first_state_ = Vector();
  is_stale_ = true;
}

void Shield::start_from(In state, std::int64_t step) {
  walker_.start_from(state);
  step_ = reviewed_at_ = step;
  predicted_ = Vector(state);
  bending_ = mending_ = searching_ = {};
  if (task_.surroundings().empty())
    searching_.note(step + task_.time_scales().horizon() / 2, true, 0);
}

/// What is promised depends on the model alone, so this keeps no margins.
void Shield::find_first_way(In state) {
  const Vector none(state.size());
  walker_.keep_margins(none, 0);
  held_.become(Policy::nominal);
  const Walker::Report report = walker_.survey(held_, {state, step_});
  promise_.nominal = fault_of(held_.appraisal, report, deadline_);
  promise_.limit = report.broken_limit;
  if (promise_.nominal == Promise::Nominal::fine) return;

  candidate_.become(task_.terminal_controller().policy());
  prefers_candidate(state);
  pathfinder().keep_margins(none, 0);
  pathfinder().search(held_, {state, step_}, deadline_);
  promise_.is_walled_off = pathfinder().is_walled_off();
  consider_waiting(state);
}

/// Where every way that it knows runs into an obstacle, standing still may not.
void Shield::consider_waiting(In state) {
  if (!held_.appraisal.touches) return;
  candidate_.become(Policy::hold);
  prefers_candidate(state);
}

void Shield::make_promise(double spent) {
  using enum Promise::Kind;
  const Appraisal& way = held_.appraisal;
  promise_.was_outside = promise_.was_outside || !promise_.keeps_limits;
  promise_.keeps_limits = !finite_positive(way.excess);
  promise_.way_cost = spent + way.cost;
  if (!way.meets({0, kNever - 1, kInfinity})) return;
  promise_.kind = way.arrival <= deadline_ ? full : late;
  promise_.arrival = timeline_.time_of(std::max(way.arrival, step_));
  if (promise_.kind == full) promise_.cost = spent + cost_cap_ * way.cost;
}

void Shield::notice(In state) {
  is_stale_ = is_stale_ || !std::ranges::equal(state, predicted_);
  reserve_.observe(predicted_, state);
  walker_.keep_margins(reserve_.margins(), reserve_.gap());
}

Appraisal Shield::demands(double spent) const {
  const double way_cost = std::isfinite(held_.appraisal.cost) ? held_.appraisal.cost : 0;
  double reserve = reserve_.cost(way_cost, timeline_.duration - timeline_.time_of(step_));
  // An agent that does as well as the first way home is never overruled for the reserve's sake.
  const double room = std::fmax(0, promise_.cost - promise_.way_cost);
  if (reserve > 0 && room < kInfinity) {
    reserve = std::clamp(reserve, std::min(room / 2, kLeastReserve * promise_.cost), room);
  }
  return {.excess = 0,
          .arrival = std::max<std::int64_t>(0, deadline_ - reserve_.samples()),
          .cost = promise_.cost * (1 - kRounding) - spent - reserve};
}

Vector Shield::held_action(In state) {
  if (step_ >= held_.grounded_at) held_.become(task_.terminal_controller().policy());
  Vector action(task_.actions());
  if (held_.plan.stages() == 0) {
    task_.act(held_.tail, state, action);
  } else {
    Plan& plan = held_.plan;
    plan.start_at(state, task_.action_set());
    std::ranges::copy(plan.action(0), action.begin());
  }
  return action;
}

bool Shield::filter(In state, double spent, Out action, const Routed* route, bool is_fallback) {
  notice(state);
  const Vector proposed(action);
  const bool is_held = choose(state, spent, action, route, is_fallback);
  if (is_held) std::ranges::copy(held_action(state), action.begin());
  if (brake_.restrain(state, action, reserve_.gap() / 2)) is_stale_ = true;
  take(state, action, is_held);
  return !std::ranges::equal(action, proposed);
}

/// True if the step is to be the held way's. Otherwise it has adopted a way that begins after
/// `action`.
bool Shield::choose(In state, double spent, In action, const Routed* route, bool is_fallback) {
  const Appraisal wanted = demands(spent);
  if (is_fallback && is_better_fallback(state, wanted)) return true;
  const Outset proposal{state, step_, action};
  const bool agrees = std::ranges::equal(action, held_action(state));
  const bool is_sound = !is_stale_ && held_.appraisal.meets({0, kNever - 1, kInfinity});
  if (!is_sound && !agrees && admits(proposal, route, wanted)) return false;
  if (!is_sound && (!agrees || is_due_for_review(state))) {
    review(state, wanted);
    if (promise_.kind == Promise::Kind::none && !promise_.awaits_model) make_promise(spent);
  }

  if (std::ranges::equal(action, held_action(state))) return true;
  Appraisal bearable = eased(demands(spent), held_.appraisal);
  // A planned way is near the best that the model allows. A plant that cannot match it does no
  // better for being held to it, so an agent that has a plan of its own gets the cap's share on
  // top.
  if (route && !is_sound && promise_.nominal == Promise::Nominal::hits_obstacle) {
    bearable.cost = std::max(bearable.cost, cost_cap_ * held_.appraisal.cost);
  }
  const bool was_tried = !is_sound && !agrees && bearable.meets(wanted);
  return (was_tried || !admits(proposal, route, bearable)) && !admits_with_plan(proposal, bearable);
}

/// On a plant that strays, mending the last of the error takes manoeuvres that leave the tolerance.
bool Shield::is_well_parked(In state) const {
  Vector error(state.size());
  task_.task().error(state, error);
  scale(error, 1 / kWellParked);
  return task_.model().arrived(error) && walker_.can_stand_at(state);
}

/// The nominal policy is blind to obstacles. An agent that falls back on it means to go home, so it
/// gets the held way if that is home sooner.
bool Shield::is_better_fallback(In state, const Appraisal& wanted) {
  if (task_.surroundings().empty()) return false;
  if (is_stale_ && is_well_parked(state)) {
    held_.become(Policy::hold);
    held_.grounded_at = kNever;
    held_.appraisal = {
        0, step_, task_.task().state_cost(state) * (timeline_.duration - timeline_.time_of(step_))};
    return true;
  }
  candidate_.become(Policy::nominal);
  const bool is_clear = walker_.walk(candidate_, {state, step_}, {.excess = 0});
  const std::int64_t arrival = candidate_.appraisal.arrival;
  if (is_clear && arrival <= step_) return false;
  if (is_stale_ || !held_.appraisal.meets({0, kNever - 1, kInfinity})) review(state, wanted);
  return !is_clear || (held_.appraisal.excess == 0 && held_.appraisal.arrival < arrival);
}

/// While the agent follows the held way, only a limit or the deadline makes a review urgent.
bool Shield::is_due_for_review(In state) const {
  if (walker_.has_limits()) return true;
  Vector error(state.size());
  task_.task().error(state, error);
  const TimeScales& time_scales = task_.time_scales();
  const bool is_calm = task_.model().arrived(error) && !time_scales.is_unstable_or_oscillatory();
  const std::int64_t stage = time_scales.longest_stage(time_scales.horizon());
  return step_ - reviewed_at_ >= (is_calm ? 4 : 1) * stage;
}

/// Appraises the held way from where the plant is, and looks for a better one if it falls short.
void Shield::review(In state, const Appraisal& wanted) {
  reviewed_at_ = step_;
  if (std::exchange(is_stale_, false) || held_.appraisal.excess > 0) {
    walker_.walk(held_, {state, step_}, {});
  }
  const Appraisal safe{wanted.excess, wanted.arrival, kInfinity};
  if (held_.appraisal.meets(safe)) return;

  if (mending_.is_due(step_)) {
    bool mended = false;
    for (const Policy policy : {task_.terminal_controller().policy(), Policy::nominal}) {
      if (held_.plan.stages() == 0 && held_.tail == policy) continue;
      candidate_.become(policy);
      mended = prefers_candidate(state) || mended;
    }
    mended = (!held_.appraisal.meets(safe) && mend_with_plan(state)) || mended;
    mending_.note(step_, mended && held_.appraisal.arrival != kNever,
                  task_.time_scales().longest_stage(task_.time_scales().horizon()) - 1);
  }
  consider_waiting(state);
  if (held_.appraisal.arrival != kNever || !searching_.is_due(step_)) return;
  if (!task_.surroundings().empty()) return reroute(state);
  pathfinder().search(held_, {state, step_}, deadline_);
  searching_.note(step_ + std::max<std::int64_t>(task_.time_scales().horizon() / 2, step_), true,
                  0);
}

/// The body may have come to rest within a clearance, and no way out could then time constant
/// standing still.
void Shield::reroute(In state) {
  walker_.start_from(state);
  walker_.keep_margins(reserve_.margins(), reserve_.gap());
  const int longest_wait = task_.time_scales().horizon() / 4;
  searching_.wait() < longest_wait / 4 ? pathfinder().reroute(held_, {state, step_}, deadline_)
                                       : pathfinder().search(held_, {state, step_}, deadline_);
  searching_.note(step_, held_.appraisal.arrival != kNever, longest_wait);
}

bool Shield::mend_with_plan(In state) {
  candidate_.copy(held_);
  // A way that is late anyway gets the time that it needs.
  const std::int64_t until = std::max(deadline_ - reserve_.samples(), held_.appraisal.arrival);
  pathfinder().keep_margins(reserve_.margins(), reserve_.gap());
  pathfinder().bend(candidate_, state,
                    std::max<std::int64_t>(until - step_, task_.time_scales().horizon() / 4));
  return prefers_candidate(state);
}

bool Shield::prefers_candidate(In state) {
  const Appraisal& held = held_.appraisal;
  walker_.walk(candidate_, {state, step_}, {.excess = held.excess});
  if (!candidate_.appraisal.is_better_than(held, deadline_ - reserve_.samples())) return false;
  std::swap(held_, candidate_);
  return true;
}

bool Shield::adopts(const Outset& outset, const Appraisal& wanted) {
  if (!walker_.walk(candidate_, outset, wanted)) return false;
  std::swap(held_, candidate_);
  is_stale_ = false;
  reviewed_at_ = step_;
  return true;
}

/// A route may come from any plugin.
bool Shield::takes_route(const Route& route) {
  const std::size_t stages = route.lengths.size();
  const std::size_t n = task_.states();
  const std::size_t m = task_.actions();
  if (stages == 0 || route.states.size() < stages * n || route.actions.size() < stages * m ||
      route.gains.size() < stages * m * n) {
    return false;
  }
  const auto is_sane = [](int length) { return length >= 1 && length <= 1'000'000; };
  if (!std::ranges::all_of(route.lengths, is_sane)) return false;
  candidate_.plan.follow(route);
  candidate_.plan.consume_sample();
  return true;
}

/// Tries the ways that need no planning: the agent's own, the held one, and the policies.
bool Shield::admits(const Outset& outset, const Routed* route, const Appraisal& wanted) {
  const bool is_waiting = held_.tail == Policy::hold && !task_.surroundings().empty();
  const std::array tails{task_.terminal_controller().policy(),
                         is_waiting ? Policy::hold : Policy::nominal};
  const auto with_either_tail = [&] {
    return std::ranges::any_of(std::span(tails).first(tails[0] == tails[1] ? 1 : 2),
                               [&](Policy tail) {
                                 candidate_.tail = tail;
                                 return adopts(outset, wanted);
                               });
  };
  if (route && takes_route(route->route()) && with_either_tail()) return true;

  // An agent that has turned to a policy is likely to stay with it.
  Vector action(task_.actions());
  for (const Policy policy : tails) {
    task_.act(policy, outset.state, action);
    if (!std::ranges::equal(action, outset.first_action)) continue;
    candidate_.become(policy);
    if (adopts(outset, wanted)) return true;
    break;
  }
  if (held_.plan.stages() > 0) {
    candidate_.copy(held_);
    candidate_.plan.consume_sample();
    if (adopts(outset, wanted)) return true;
  }
  candidate_.plan.clear();
  return with_either_tail();
}

bool Shield::admits_with_plan(const Outset& outset, const Appraisal& wanted) {
  const std::int64_t samples = wanted.arrival - step_ - 1;
  if (samples < 1 || !bending_.is_due(step_)) return false;
  Vector next(outset.state);
  motion_.advance(next, outset.first_action);
  if (wanted.excess == 0 && !within(task_.task().limits(), next)) return false;

  candidate_.copy(held_);
  if (candidate_.plan.stages() > 0) candidate_.plan.consume_sample();
  pathfinder().keep_margins(reserve_.margins(), reserve_.gap());
  pathfinder().bend(candidate_, next, samples);
  const bool admitted = adopts(outset, wanted);
  bending_.note(step_, admitted, kLongestWait);
  return admitted;
}

/// A way that was adopted for the agent's action already begins after it.
void Shield::take(In state, In action, bool is_held) {
  if (is_held && held_.plan.stages() > 0) held_.plan.consume_sample();
  predicted_ = Vector(state);
  const double cost = motion_.advance(predicted_, action, timeline_.length_of(step_++), [](In) {});
  way_home_cost_ = held_.appraisal.cost;
  held_.appraisal.cost = std::max(0.0, way_home_cost_ - cost);
}

In Shield::way_home() {
  candidate_.copy(held_);
  walker_.trace(candidate_, {predicted_, step_}, path_);
  return path_;
}

}  // namespace calf
