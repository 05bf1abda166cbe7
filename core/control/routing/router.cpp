#include "core/control/routing/router.hpp"

#include "core/control/analysis/stage_motion.hpp"
#include "core/control/obstacles/swept_check.hpp"
#include "core/control/routing/lattice.hpp"

namespace calf {
namespace {

// These are in the body's sizes.
constexpr double kInset = 0.03;
constexpr double kFarthestLookahead = 16;
constexpr double kNearestLookahead = 0.4;
constexpr double kNearRadius = 4;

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

class Router final : public RouteFinder {
 public:
  explicit Router(const PlanningTask& whole)
      : whole_(whole),
        task_(whole.plain()),
        surroundings_(task_.surroundings()),
        map_(task_, passage_for(task_)) {}

  bool route(Plan& plan, In whole_state) override;
  bool is_unfinished() const override { return lattice_.has_value(); }
  bool is_walled_off() const override { return map_.is_walled_off(); }

 private:
  bool route_plainly(Plan& plan, In state);
  bool lead(Plan& plan, In state) const;
  bool follow_lookahead(In state, double distance, Numbers& states, Numbers& actions) const;
  bool drive(Plan& plan, In state);

  const PlanningTask& whole_;
  const PlanningTask& task_;
  Surroundings surroundings_;
  FloorMap map_;
  std::optional<LatticeSearch> lattice_;
  std::optional<Point> hopeless_;  ///< Where the latest search failed.
};

/// The added states along a route are those of actuators that keep up with it.
bool Router::route(Plan& plan, In whole_state) {
  const Actuators* actuators = actuators_of(whole_.model());
  if (!actuators) return route_plainly(plan, whole_state);
  const std::size_t n = task_.states();
  Plan plain(n, task_.actions(), plan.capacity());
  if (!route_plainly(plain, whole_state.first(n))) return false;
  plan.clear();
  std::ranges::copy(Vector(plain.state(0), whole_state.subspan(n)), plan.state(0).begin());
  for (std::size_t stage = 0; stage < plain.stages(); ++stage) {
    plan.append(plain.length(stage), plain.action(stage));
    const Vector end(plain.state(stage + 1), actuators->settled_at(plain.action(stage)));
    std::ranges::copy(end, plan.state(stage + 1).begin());
  }
  return true;
}

bool Router::route_plainly(Plan& plan, In state) {
  const Point here = surroundings_.pose_of(state).place;
  const double size = task_.body_size();
  const auto is_near = [&](Point place) { return length_of(here - place) < kNearRadius * size; };
  if (lattice_ && !is_near(surroundings_.pose_of(lattice_->start()).place)) lattice_.reset();
  if (!lattice_) {
    if (hopeless_ && (is_walled_off() ? map_.cost_from(map_.middle_of(state)) == kInfinity
                                      : is_near(*hopeless_))) {
      return false;
    }
    if (surroundings_.touches(state)) return false;
    surroundings_.set_margins(surroundings_.clearance() + kInset * size);
    surroundings_.make_room_for(task_.task().target(), kShareAtEnds);
    surroundings_.make_room_for(state, kShareAtEnds);
  }
  const bool leads = !lattice_ && task_.terminal_controller().lqr();
  const bool is_found =
      (lattice_ || map_.cover(state)) && (leads ? lead(plan, state) : drive(plan, state));
  hopeless_ = is_found || lattice_ ? std::nullopt : std::optional(here);
  return is_found;
}

/// A search that took several samples gives a route from where it began.
bool Router::drive(Plan& plan, In state) {
  if (!lattice_) lattice_.emplace(task_, map_, surroundings_, state);
  std::optional<std::vector<Leg>> legs = lattice_->go_on();
  const Vector start(lattice_->start());
  if (legs || lattice_->has_failed()) lattice_.reset();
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
  std::ranges::copy(start, plan.state(0).begin());
  for (std::size_t stage = 0; stage < plan.stages(); ++stage) {
    motion.advance(plan.state(stage), plan.action(stage), plan.length(stage),
                   plan.state(stage + 1));
  }
  return true;
}

/// LQR heads for a point that keeps `distance` ahead on the map. True if it comes home untouched.
bool Router::follow_lookahead(In state, double distance, Numbers& states, Numbers& actions) const {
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

/// A nearer point is slower, and cuts fewer corners. Each stage gets the mean of its actions.
bool Router::lead(Plan& plan, In state) const {
  Numbers states;
  Numbers actions;
  double distance = kFarthestLookahead * task_.body_size();
  while (!follow_lookahead(state, distance, states, actions)) {
    distance *= 0.7;
    if (distance < kNearestLookahead * task_.body_size()) return false;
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

}  // namespace

std::unique_ptr<RouteFinder> make_router(const PlanningTask& task) {
  return task.surroundings().empty() ? nullptr : std::make_unique<Router>(task);
}

}  // namespace calf
