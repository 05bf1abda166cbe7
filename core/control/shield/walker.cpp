#include "core/control/shield/walker.hpp"

#include "core/control/obstacles/swept_check.hpp"

namespace calf {
namespace {

constexpr std::size_t kMostPathStates = 256;
constexpr double kNegligibleShare = 1e-9;
constexpr double kExcessHalfLife = 50;  // In samples.
constexpr std::int64_t kSamplesPastBreach = 1000;
constexpr double kShareAtEnds = 0.7;
constexpr Appraisal kAnything{};

}  // namespace

/// One roll-out.
class Walker::Walk {
 public:
  Walk(const Walker& walker, Way& way, const Outset& outset, Report& report)
      : walker_(walker),
        way_(way),
        sum_(way.appraisal),
        report_(report),
        first_step_(outset.step),
        step_(outset.step),
        state_(outset.state),
        error_(outset.state.size()),
        action_(walker.task_.model().action_size()),
        swept_check_(walker.surroundings_, outset.state) {
    sum_ = {.excess = 0, .arrival = 0, .cost = 0};
    way.grounded_at = kNever;
    if (outset.first_action.empty()) return;
    action_ = Vector(outset.first_action);
    move();
  }

  bool finish(const Appraisal& demands, bool exactly) {
    const Timeline& timeline = walker_.timeline_;
    std::int64_t last_step = timeline.steps + walker_.terminal_controller_.patience();
    for (;;) {
      walker_.task_.error(state_, error_);
      const bool is_home = walker_.task_.model().arrived(error_);
      if (!is_home) sum_.arrival = step_ + 1;
      report_.has_been_home = report_.has_been_home || is_home;
      if (report_.path) record();
      if (!sum_.meets(demands)) return give_up();
      if (is_home && (step_ == timeline.steps || settles(exactly))) return sum_.meets(demands);

      if (sum_.excess > 0) last_step = std::min(last_step, step_ + kSamplesPastBreach);
      if (step_ >= last_step) {
        if (!is_home) sum_.arrival = kNever;
        return sum_.meets(demands);
      }
      choose_action();
      if (!all_finite(action_)) return give_up();
      if (stands_still()) return stay(demands, is_home);
      move();
    }
  }

 private:
  bool give_up() {
    sum_ = {};
    return false;
  }

  bool stands_still() const {
    return way_.tail == Policy::hold && held_for_ == 0 && stage_ == way_.plan.stages() &&
           std::ranges::equal(action_, walker_.terminal_controller_.holding_action()) &&
           walker_.can_stand_at(state_);
  }

  /// The rest of a walk that stands still needs no steps.
  bool stay(const Appraisal& demands, bool is_home) {
    const double left = walker_.timeline_.duration - walker_.timeline_.time_of(step_);
    sum_.cost += std::max(0.0, left) * walker_.task_.running_cost(state_, action_);
    if (!is_home) sum_.arrival = kNever;
    return sum_.meets(demands);
  }

  /// Hands over to the terminal controller, if the state is on the ground.
  bool settles(bool exactly) {
    const Ground& ground = walker_.ground_;
    const double depth = ground.depth(error_);
    if (!(depth < 1)) return false;
    const double left =
        std::max(0.0, walker_.timeline_.duration - walker_.timeline_.time_of(step_));
    const double settling = left > 0 ? ground.settling_cost(depth) : 0;
    if (exactly && (way_.tail != walker_.terminal_controller_.policy() ||
                    settling > kNegligibleShare * sum_.cost)) {
      return false;
    }
    sum_.cost += settling + left * ground.resting_rate();
    way_.grounded_at = step_;
    return true;
  }

  void choose_action() {
    if (held_for_ > 0) {
      --held_for_;
    } else if (const Plan& plan = way_.plan; stage_ < plan.stages()) {
      std::ranges::copy(plan.action(stage_), action_.begin());
      steer(action_, plan.gain(stage_), plan.state(stage_), state_, walker_.action_set_);
      held_for_ = plan.length(stage_++) - 1;
    } else {
      walker_.terminal_controller_.act(way_.tail, error_, action_);
    }
  }

  void move() {
    const Motion& motion = step_ < walker_.timeline_.steps ? walker_.motion_ : walker_.late_motion_;
    const double cost = motion.advance(state_, action_, walker_.timeline_.length_of(step_),
                                       [&](In state) { watch_limits(state); });
    if (step_++ < walker_.timeline_.steps) sum_.cost += cost;
  }

  void watch_limits(In state) {
    for (const std::size_t i : walker_.limited_) {
      const Limit& limit = walker_.limits_[i];
      const double beyond = std::max(limit.low - state[i], state[i] - limit.high);
      if (beyond <= 0) continue;
      if (sum_.excess == 0) report_.broken_limit = i;
      exceed(beyond * walker_.inverse_tolerance_[i]);
    }
    if (walker_.surroundings_.empty()) return;
    const double violation = swept_check_.violation_to(state);
    if (violation == 0) return;
    if (sum_.excess == 0) report_.hits_obstacle = true;
    sum_.touches = swept_check_.has_touched();
    exceed(violation * walker_.inverse_tolerance_[walker_.surroundings_.x()]);
  }

  void exceed(double tolerances) {
    const auto later = static_cast<double>(step_ - first_step_) / kExcessHalfLife;
    sum_.excess += (tolerances + square(tolerances)) / square(1 + later);
  }

  /// When the path is full, every other state goes, and it records half as often.
  void record() {
    if ((step_ - first_step_) % stride_ != 0) return;
    Numbers& path = *report_.path;
    const std::size_t n = state_.size();
    if (path.size() == kMostPathStates * n) {
      for (std::size_t kept = 1; kept < kMostPathStates / 2; ++kept) {
        std::ranges::copy(row(path, 2 * kept, n), row(path, kept, n).begin());
      }
      path.resize(kMostPathStates / 2 * n);
      stride_ *= 2;
    }
    path.insert(path.end(), state_.begin(), state_.end());
  }

  const Walker& walker_;
  Way& way_;
  Appraisal& sum_;
  Report& report_;
  std::int64_t first_step_;
  std::int64_t step_;
  std::int64_t stride_ = 1;
  std::size_t stage_ = 0;
  int held_for_ = 0;
  Vector state_;
  Vector error_;
  Vector action_;
  SweptCheck swept_check_;
};

Walker::Walker(const Task& task, const Scales& scales,
               const TerminalController& terminal_controller)
    : task_(task),
      terminal_controller_(terminal_controller),
      motion_(task),
      late_motion_(task, Stepping::rough),
      timeline_(task.sampling_time(), task.duration()),
      ground_(task, scales, terminal_controller),
      action_set_(task.model()),
      surroundings_(task.model()),
      start_(task.start()),
      rest_(terminal_controller.beside_rest(0, 0)),
      limits_(task.limits().begin(), task.limits().end()),
      inverse_tolerance_(limits_.size()) {
  for (std::size_t i = 0; i < limits_.size(); ++i) {
    if (limits_[i] != Limit{}) limited_.push_back(i);
    inverse_tolerance_[i] = 1 / scales.state_tolerance[i];
  }
}

/// A margin never takes more than half the room between the limit and the target.
void Walker::keep_margins(In margins, double gap) {
  // On a plant that strays, part of the clearance is there to be used up.
  const double clearance = surroundings_.clearance();
  surroundings_.set_margins(std::max(gap, std::max(clearance - 2 * gap, clearance / 2)));
  for (const In end : {In(start_), In(rest_)}) surroundings_.make_room_for(end, kShareAtEnds);
  for (const std::size_t i : limited_) {
    const Limit& limit = task_.limits()[i];
    limits_[i] = {limit.low + std::clamp((rest_[i] - limit.low) / 2, 0.0, margins[i]),
                  limit.high - std::clamp((limit.high - rest_[i]) / 2, 0.0, margins[i])};
  }
}

bool Walker::can_stand_at(In state) const {
  Vector next(state);
  motion_.advance(next, terminal_controller_.holding_action());
  return std::ranges::equal(next, state);
}

bool Walker::walk(Way& way, const Outset& outset, const Appraisal& demands) const {
  Report report;
  return Walk(*this, way, outset, report).finish(demands, false);
}

Walker::Report Walker::survey(Way& way, const Outset& outset) const {
  Report report;
  Walk(*this, way, outset, report).finish(kAnything, true);
  return report;
}

void Walker::trace(Way& way, const Outset& outset, Numbers& path) const {
  path.clear();
  Report report{.path = &path};
  Walk(*this, way, outset, report).finish(kAnything, false);
}

}  // namespace calf
