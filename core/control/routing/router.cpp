#include "core/control/routing/router.hpp"

#include "core/control/analysis/stage_motion.hpp"
#include "core/control/obstacles/swept_check.hpp"

namespace calf {
namespace {

// These are in the body's sizes.
constexpr double kInset = 0.03;
constexpr double kFarthestLure = 16;
constexpr double kNearestLure = 0.4;
constexpr double kHopelessRadius = 4;

constexpr double kShareAtEnds = 0.75;
constexpr std::size_t kSpareStages = 48;  // For the rest at the end, and for finer ones in front.
constexpr std::size_t kMostSamples = 200'000;

/// A body on wheels needs room only across its heading.
double passage_for(const PlanningTask& task) {
  const Surroundings& surroundings = task.surroundings();
  const double margin = surroundings.clearance() + kInset * task.body_size();
  if (task.terminal_controller().lqr()) return 1.5 * task.body_size() + margin;
  const Bounds bounds = surroundings.body().bounds();
  return margin +
         (surroundings.heading() ? (bounds.high.y - bounds.low.y) / 2 : surroundings.reach());
}

void append_split(Plan& plan, const Leg& leg, int longest) {
  int left = leg.samples;
  for (int stages = (left + longest - 1) / longest; stages > 0; --stages) {
    if (plan.stages() == plan.capacity()) return;
    plan.append(left / stages, leg.action);
    left -= left / stages;
  }
}

}  // namespace

Router::Router(const PlanningTask& task)
    : task_(task), surroundings_(task.surroundings()), map_(task, passage_for(task)) {}

bool Router::route(Plan& plan, In state) {
  const Point here = surroundings_.pose_of(state).place;
  const double size = task_.body_size();
  if (hopeless_ && (is_walled_off() ? map_.cost_from(map_.middle_of(state)) == kInfinity
                                    : length_of(here - *hopeless_) < kHopelessRadius * size)) {
    return false;
  }
  if (surroundings_.touches(state)) return false;
  surroundings_.set_margins(surroundings_.clearance() + kInset * size);
  surroundings_.make_room_for(task_.task().target(), kShareAtEnds);
  surroundings_.make_room_for(state, kShareAtEnds);
  const bool is_found =
      map_.cover(state) &&
      (task_.terminal_controller().lqr() ? lead(plan, state) : drive(plan, state));
  hopeless_ = is_found ? std::nullopt : std::optional(here);
  return is_found;
}

bool Router::drive(Plan& plan, In state) const {
  std::optional<std::vector<Leg>> legs = search_lattice(task_, map_, surroundings_, state);
  if (!legs) return false;
  const TimeScales& time_scales = task_.time_scales();
  legs->push_back(
      {Vector(task_.terminal_controller().holding_action()), time_scales.horizon() / 2});
  int samples = 0;
  for (const Leg& leg : *legs) samples += leg.samples;
  const int spare =
      static_cast<int>(plan.capacity()) - static_cast<int>(legs->size() + kSpareStages);
  const int longest =
      std::max(time_scales.longest_stage(samples), samples / std::max(spare, 1) + 1);
  plan.clear();
  for (const Leg& leg : *legs) append_split(plan, leg, longest);

  const StageMotion motion(task_, Integration::runge_kutta);
  std::ranges::copy(state, plan.state(0).begin());
  for (std::size_t stage = 0; stage < plan.stages(); ++stage) {
    motion.advance(plan.state(stage), plan.action(stage), plan.length(stage),
                   plan.state(stage + 1));
  }
  return true;
}

/// LQR heads for a lure that keeps `distance` ahead on the map. True if it comes home untouched.
bool Router::follow_lure(In state, double distance, Numbers& states, Numbers& actions) const {
  const Motion motion(task_.task(), Stepping::rough);
  const Point home = map_.middle_of(task_.task().target());
  SweptCheck swept_check(surroundings_, state);
  Vector here(state);
  Vector error(state.size());
  Vector action(task_.actions());
  states.assign(state.begin(), state.end());
  actions.clear();
  const auto most = std::min<std::size_t>(kMostSamples, 4 * task_.terminal_controller().patience());
  for (std::size_t sample = 0; sample < most; ++sample) {
    const Point shift = map_.ahead_of(map_.middle_of(here), distance) - home;
    Vector seen = here;
    seen[surroundings_.x()] -= shift.x;
    seen[surroundings_.y()] -= shift.y;
    task_.act(Policy::lqr, seen, action);
    motion.advance(here, action);
    if (!within(task_.task().limits(), here) || swept_check.violation_to(here) > 0) return false;
    states.insert(states.end(), here.begin(), here.end());
    actions.insert(actions.end(), action.begin(), action.end());
    task_.task().error(here, error);
    if (task_.model().arrived(error)) return true;
  }
  return false;
}

/// A nearer lure is slower, and cuts fewer corners. Each stage gets the mean of its actions.
bool Router::lead(Plan& plan, In state) const {
  Numbers states;
  Numbers actions;
  double distance = kFarthestLure * task_.body_size();
  while (!follow_lure(state, distance, states, actions)) {
    distance *= 0.7;
    if (distance < kNearestLure * task_.body_size()) return false;
  }
  const std::size_t n = task_.states();
  const std::size_t m = task_.actions();
  const std::size_t samples = actions.size() / m;
  const std::size_t room = std::max(plan.capacity(), 2 * kSpareStages) - kSpareStages;
  const int usual = task_.time_scales().longest_stage(static_cast<int>(samples));
  const std::size_t longest = std::max<std::size_t>(usual, samples / room + 1);
  plan.clear();
  std::ranges::copy(state, plan.state(0).begin());
  for (std::size_t first = 0; first < samples && plan.stages() < plan.capacity();
       first += longest) {
    const std::size_t length = std::min(longest, samples - first);
    Vector mean(m);
    for (std::size_t sample = first; sample < first + length; ++sample) {
      add_scaled(mean, 1 / static_cast<double>(length), row(actions, sample, m));
    }
    plan.append(static_cast<int>(length), mean);
    std::ranges::copy(row(states, first + length, n), plan.state(plan.stages()).begin());
  }
  return true;
}

}  // namespace calf
