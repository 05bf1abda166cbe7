#include "core/control/verify/verifier.hpp"

namespace calf {

class Verifier::RollOut {
 public:
  RollOut(const Verifier& verifier, const BackupPlan& backup, const Start& start,
          const Result& demands)
      : problem_(verifier.problem_),
        timeline_(problem_.timeline()),
        controller_(verifier.controller_),
        terminal_set_(verifier.assumed_ ? *verifier.assumed_ : verifier.invariant_),
        is_assumed_(verifier.assumed_ != nullptr),
        backup_(backup),
        demands_(demands),
        most_work_(WorkBudget::is_limited()
                       ? work_done + std::clamp(WorkBudget::left() - 1, verifier.usual_work_ / 4,
                                                verifier.usual_work_)
                       : WorkBudget::kUnlimited),
        first_step_(start.step),
        step_(start.step),
        state_(start.state),
        error_(state_.size()),
        check_(problem_.constraints(), state_),
        progress_{.action = Vector(problem_.actions().box().size())} {
    if (start.first_action.empty()) return;
    progress_ = {.action = Vector(start.first_action), .samples_left = 1};
    problem_.actions().confine(progress_.action);
    first_free_step_ = step_ + 1;
  }

  bool run(Cost cost, VerifiedPlan& verified) {
    Progress beginning = progress_;
    if (!follow(cost) || !result_.meets(demands_)) return false;
    beginning.handover = progress_.handover;
    beginning.terminal_policy = progress_.terminal_policy;
    verified.progress_ = beginning;
    verified.result_ = result_;
    verified.first_broken_ = check_.first_broken();
    verified.breaches_ = check_.has_breached();
    verified.visits_target_ = visits_target_;
    return true;
  }

 private:
  /// A violation counts for a quarter once it is this many samples away, as there is time to mend
  /// it.
  static constexpr double kDistantSamples = 50;

  /// False if it gave up. A plan that is not home at the episode's end is followed further, only to
  /// tell how late it is. One that has broken a constraint is followed only to rank it.
  bool follow(Cost cost) {
    do {
      const bool is_home = note_arrival();
      if (!may_meet_demands()) return false;
      if (demands_.arrival == kNever && work_done > most_work_) return call_lost();
      if (WorkBudget::is_spent()) return false;
      if (step_ >= last_step_ || (is_home && is_past_end())) return true;
      if (is_home && step_ >= first_free_step_ && cost == Cost::bound) {
        if (enters_terminal_set()) return true;
        consider_standing();
      }
    } while (take_sample());
    return false;
  }

  /// A cost that is too high so far may yet come down, if costs can be negative.
  bool may_meet_demands() const {
    return result_.meets(
        {demands_.violation, demands_.arrival, may_fall_ ? Result().cost : demands_.cost});
  }

  bool note_arrival() {
    problem_.task().error(state_, error_);
    const bool is_home = problem_.is_home(state_, error_, step_);
    if (!is_home) result_.arrival = step_ < last_step_ ? step_ + 1 : kNever;
    visits_target_ = visits_target_ || is_home;
    return is_home;
  }

  bool is_past_end() const {
    return step_ == timeline_.steps ||
           (step_ > timeline_.steps && controller_.is_well_within(error_));
  }

  /// False if the action or the state is not finite.
  bool take_sample() {
    const bool is_policy = progress_.is_policy_at(backup_, step_);
    progress_.next(backup_, problem_, controller_, state_, error_, step_);
    const Vector before = state_;
    const double paid = problem_.advance(state_, progress_.action, step_++, check_);
    if (!all_finite(progress_.action) || !all_finite(state_) || paid == -kInfinity) return false;
    const double violation = check_.end_sample();
    charge(paid, violation, 1);
    if (violation > 0) {
      last_step_ = std::min(last_step_, step_ + static_cast<std::int64_t>(20 * kDistantSamples));
    }
    if (!is_policy || problem_.formulation() || !same_bits(state_, before)) return true;

    // The same state gives the same sample again. Only the last, which may be shorter, can differ.
    const std::int64_t repeats = step_ < timeline_.steps ? timeline_.steps - 1 - step_ : 0;
    charge(paid, violation, static_cast<double>(repeats));
    step_ += repeats;
    if (step_ > timeline_.steps) last_step_ = step_;
    return true;
  }

  /// Claims nothing about the rest.
  bool call_lost() {
    result_.arrival = kNever;
    result_.cost = Result().cost;
    return true;
  }

  void charge(double paid, double violation, double samples) {
    result_.cost += samples * paid;
    if (violation == 0) return;
    const double later = 1 + static_cast<double>(step_ - first_step_) / kDistantSamples;
    result_.violation +=
        samples * (violation + square(violation)) / (later * (later + samples / kDistantSamples));
  }

  bool enters_terminal_set() {
    if (progress_.handover != kNever) return false;
    const double rest = terminal_set_.cost_from(state_, error_, timeline_.seconds_left(step_));
    // Going on may find a lower cost. On a plant that strays it must not: the held plan would get
    // its higher bound back in each sample, and the agent would spend the difference each time.
    const bool fits = is_assumed_ || result_.cost + rest <= demands_.cost;
    if (!std::isfinite(rest) || !fits) return false;
    result_.cost += rest;
    hand_over(terminal_set_.policy());
    return true;
  }

  /// After its plan, a system that can stand anywhere is left to do so, well within the tolerance,
  /// if the budget allows. The roll-out goes on and checks this like any other action.
  void consider_standing() {
    if (!controller_.can_stand() || progress_.handover != kNever) return;
    if (!progress_.is_policy_at(backup_, step_)) return;
    if (timeline_.steps > controller_.patience()) return;  // Too long to pay for any error.
    const double rate = problem_.task().running_cost(state_, controller_.holding_action());
    if (result_.cost + rate * timeline_.seconds_left(step_) > demands_.cost) return;
    if (controller_.is_well_within(error_)) hand_over(Policy::hold);
  }

  void hand_over(Policy policy) {
    progress_.handover = step_;
    progress_.terminal_policy = policy;
  }

  const ControlProblem& problem_;
  const Timeline& timeline_;
  const TerminalController& controller_;
  const TerminalSet& terminal_set_;
  bool is_assumed_;
  bool may_fall_ = problem_.formulation() && problem_.formulation()->may_be_negative();
  const BackupPlan& backup_;
  const Result& demands_;
  Work most_work_;
  std::int64_t first_step_;
  std::int64_t first_free_step_ = first_step_;  ///< The first whose action is not given.
  std::int64_t step_;
  std::int64_t last_step_ = timeline_.steps + controller_.patience();
  Vector state_;
  Vector error_;
  Constraints::Check check_;
  Progress progress_;
  Result result_{.violation = 0, .arrival = 0, .cost = 0};
  bool visits_target_ = false;
};

bool Verifier::verify(const BackupPlan& backup, const Start& start, const Result& demands,
                      VerifiedPlan& verified, Cost cost) const {
  if (backup.plan.stages() > verified.backup_.plan.capacity()) return false;
  if (!RollOut(*this, backup, start, demands).run(cost, verified)) return false;
  verified.verifier_ = this;
  verified.backup_.copy(backup);
  verified.expected_ = Vector(start.state);
  verified.step_ = start.step;
  verified.is_exact_ = true;
  return true;
}

VerifiedPlan::VerifiedPlan(const Verifier& verifier, std::size_t capacity)
    : verifier_(&verifier),
      backup_(Plan(verifier.problem_.task().model().state_size(),
                   verifier.problem_.task().model().action_size(), capacity)),
      progress_{.action = Vector(verifier.problem_.task().model().action_size())} {}

Progress VerifiedPlan::progress_at(In state) const {
  Vector error(state.size());
  verifier_->problem_.task().error(state, error);
  Progress progress = progress_;
  progress.next(backup_, verifier_->problem_, verifier_->controller_, state, error, step_);
  return progress;
}

void VerifiedPlan::advance(In state) {
  is_exact_ = holds_at(state);
  progress_ = progress_at(state);
  expected_ = Vector(state);
  last_cost_ = verifier_->problem_.advance(expected_, progress_.action, step_++);
  const Formulation* planned = verifier_->problem_.formulation();
  result_.cost -= last_cost_;
  if (!planned || !planned->may_be_negative()) result_.cost = std::fmax(0, result_.cost);
}

void VerifiedPlan::copy_rest(BackupPlan& into) const {
  into.become(tail());
  if (step_ >= progress_.handover) return;
  if (progress_.samples_left > 0) into.plan.append(progress_.samples_left, progress_.action);
  std::ranges::copy(expected_, into.plan.state(0).begin());
  into.plan.append_from(backup_.plan, progress_.stage);
}

}  // namespace calf
