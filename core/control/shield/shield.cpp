#include "core/control/shield/shield.hpp"

#include "core/control/proposers/regulation_proposers.hpp"

namespace calf {
namespace {

constexpr double kRounding = 1e-10;  // Of the cap, which sums in another order must not pass.

/// Whether a roll-out to the episode's end takes no more than so many milliseconds.
bool ends_within(const PlanningTask& task, const Timeline& timeline, Work milliseconds) {
  const TerminalController& controller = task.terminal_controller();
  const WorkBudget sample(WorkBudget::kUnlimited);
  Vector state = controller.beside_rest(0, 0);
  Motion(task.task(), Stepping::rough).advance(state, controller.holding_action());
  return timeline.steps <= milliseconds * kMillisecond / sample.used();
}

Promise::Nominal fault_of(const VerifiedPlan& nominal, const Result& result,
                          std::int64_t deadline) {
  using enum Promise::Nominal;
  if (finite_positive(result.violation))
    return nominal.first_broken() ? breaks_limit : hits_obstacle;
  if (result.arrival <= deadline) return fine;
  if (result.arrival != kNever) return is_late;
  return result.violation == 0 && nominal.visits_target() ? leaves_target : never_arrives;
}

std::unique_ptr<Proposers> make_proposers(const PlanningTask& task, const ControlProblem& problem,
                                          SharedPlanner planner) {
  if (!problem.formulation()) return std::make_unique<RegulationProposers>(task);
  return std::make_unique<PlannedProposers>(task.plain().task(), problem, std::move(planner));
}

}  // namespace

Shield::Shield(const Task& task, double deadline, double cost_cap, bool may_obey,
               SharedPlanner planner)
    : plain_(task),
      proposers_(make_proposers(task_, problem_, std::move(planner))),
      allowed_time_(deadline),
      cost_cap_(cost_cap) {
  verifier_.give_up_after(allowance_ / 3);
  if (!may_obey || !can_afford_proof()) give_up_proof();
}

/// Without a proved set, a roll-out of a system that cannot stand runs to the episode's end.
bool Shield::can_afford_proof() const {
  const TerminalController& controller = task_.terminal_controller();
  if (verifier_.has_invariant_set() || problem_.formulation()) return true;
  if (controller.can_stand()) return timeline_.steps <= controller.patience();
  // Long roll-outs run up debts, and the agent is overruled until they are paid. For typed
  // equations a proof is worth more of that.
  return ends_within(task_, timeline_, dynamic_cast<const Enclosable*>(&plain_.model()) ? 25 : 4);
}

void Shield::give_up_proof() {
  is_proved_ = promise_.is_proved = first_promise_.is_proved = false;
  if (!problem_.formulation()) verifier_.assume(&sampled_set_);
}

/// Where the system has to be in the end.
Vector Shield::rest() const {
  Vector state = task_.terminal_controller().beside_rest(0, 0);
  if (const Formulation* planned = problem_.formulation()) {
    planned->target_at(timeline_.duration, Out(state).first(plain_.states()));
  }
  return state;
}

void Shield::survey_model() {
  sampled_set_.survey();
  tightening_.follow_model();
}

void Shield::follow_model() {
  const bool was_known = plain_.time_scales().is_measured();
  give_up_proof();
  plain_.follow_model();
  was_known ? sampled_set_.move_to_rest() : survey_model();
  first_plan_.expire();
  rule_.expire();
}

void Shield::start_from(In state, std::int64_t step) {
  start_ = Vector(state);
  step_ = step;
  debt_ = 0;
  proposers_->reset();
  rule_.expire();
}

void Shield::begin(In state, std::int64_t step, double spent) {
  const double deadline = std::min(timeline_.time_of(step) + allowed_time_, timeline_.duration);
  deadline_ = timeline_.step_by(deadline);
  start_from(state, step);
  if (plain_.catch_up()) survey_model();
  if (step == 0) tightening_.reset();
  if (step == 0 && first_plan_.holds_at(state)) {
    rule_.hold(first_plan_);
    promise_ = first_promise_;
  } else {
    promise_ = {.was_outside = !within(task_.task().limits(), state), .deadline = deadline};
    find_first_plan(state);
    make_promise(state, spent);
  }
  if (step == 0) {
    first_plan_ = rule_.held();
    first_promise_ = promise_;
  }
  way_home_cost_ = rule_.held().result_from(state).cost;
  if (norm(tightening_.margins()) > 0) rule_.expire();
}

void Shield::begin_without_promise() {
  promise_ = {.deadline = std::min(allowed_time_, timeline_.duration), .awaits_model = true};
  deadline_ = timeline_.step_by(promise_.deadline);
  tightening_.reset();
}

void Shield::resume(In state, std::int64_t step) {
  start_from(state, step);
  give_up_proof();
}

/// What is promised depends on the model alone, so this keeps no margins. The cap counts from the
/// exact cost of the nominal policy if that will do, and else from that of the best plan found.
void Shield::find_first_plan(In state) {
  const TerminalController& controller = task_.terminal_controller();
  const Vector none(state.size());
  problem_.constraints().tighten(none, 0, state, rest());
  proposers_->tighten(none, 0);
  const Start here{state, step_};
  // Where the episode has millions of samples, a bound on the cost has to do.
  const bool has_end = problem_.formulation() || timeline_.steps <= controller.patience() ||
                       ends_within(task_, timeline_, 5000);
  const auto cost = has_end ? Verifier::Cost::exact : Verifier::Cost::bound;
  BackupPlan backup(Plan(task_.states(), task_.actions(), proposers_->capacity()));
  if (verifier_.verify(backup, here, {}, scratch_, cost)) rule_.hold(scratch_);
  promise_.nominal = fault_of(rule_.held(), rule_.held().result_from(state), deadline_);
  if (problem_.formulation() && !problem_.formulation()->has_policy())
    promise_.nominal = Promise::Nominal::is_absent;
  promise_.limit = problem_.constraints().name_of(rule_.held().first_broken().value_or(0));

  if (promise_.nominal != Promise::Nominal::fine) {
    const auto offer = [&](const BackupPlan& one) { return rule_.improve(one, here, deadline_); };
    proposers_->propose_first(here, rule_.held(), deadline_, std::ref(offer));
    proposers_->explain(promise_);
    rule_.held().copy_rest(backup);
    const Result found = rule_.held().result_from(state);
    const Result as_good{found.violation, std::max(found.arrival, deadline_), found.cost};
    if (verifier_.verify(backup, here, as_good, scratch_, cost)) rule_.hold(scratch_);
  }

  // However short the samples are, one decision must have room for a few roll-outs.
  const WorkBudget roll_out(WorkBudget::kUnlimited);
  verifier_.verify(backup, here, {.arrival = timeline_.steps}, scratch_);
  allowance_ = std::max(share_, 4 * roll_out.used());
  verifier_.give_up_after(allowance_ / 3);
}

void Shield::make_promise(In state, double spent) {
  using enum Promise::Kind;
  const Result held = rule_.held().result_from(state);
  promise_.was_outside = promise_.was_outside || !promise_.keeps_limits;
  promise_.keeps_limits = !finite_positive(held.violation);
  promise_.way_cost = spent + held.cost;
  if (!held.leads_home()) return;
  promise_.kind = held.arrival <= deadline_ ? full : late;
  promise_.arrival = timeline_.time_of(std::max(held.arrival, step_));
  promise_.is_proved = is_proved_;
  if (promise_.kind == full)
    promise_.cost = spent + (held.cost < 0 ? 2 - cost_cap_ : cost_cap_) * held.cost;
}

Result Shield::demands(double spent) const {
  const double held = std::isfinite(way_home_cost_) ? rule_.held().result().cost : 0;
  const double reserve = tightening_.cost(promise_, held, timeline_.seconds_left(step_));
  return {.violation = 0,
          .arrival = std::max<std::int64_t>(0, deadline_ - tightening_.samples()),
          .cost = promise_.cost * (promise_.cost < 0 ? 1 + kRounding : 1 - kRounding) - spent -
                  reserve};
}

Vector Shield::filter(In state, double spent, In proposal, const Route& route, bool yields,
                      Work taken) {
  // A system that is lost may have come to rest within a margin, and no way out would keep that.
  if (rule_.held().result().arrival == kNever) start_ = Vector(state);
  problem_.constraints().tighten(tightening_.margins(), tightening_.gap(), start_, rest());
  proposers_->tighten(tightening_.margins(), tightening_.gap());
  {
    // It gives way to the others, but keeps enough to verify its plan again.
    const Work given_up = std::clamp<Work>(taken - share_, 0, 2 * share_ / 5);
    const WorkBudget budget(debt_ > share_ ? 0 : allowance_ - given_up);
    const Start wish{state, step_, proposal};
    yields ? rule_.choose_sooner(wish, nominal_, demands(spent))
           : rule_.choose(wish, route, demands(spent));
    last_work_ = budget.used();
    debt_ = std::max<Work>(0, debt_ + last_work_ - share_);
  }
  if (promise_.kind == Promise::Kind::none && !promise_.awaits_model) make_promise(state, spent);
  way_home_cost_ = rule_.held().result().cost;
  ++step_;
  return rule_.act(state);
}

void Shield::observe(In state) {
  const In expected = rule_.held().expected();
  if (!same_bits(state, expected)) give_up_proof();
  tightening_.observe(expected, state);
}

/// Until it has been home for a while, or on a planned task to the end. When the path is full,
/// every other state goes.
In Shield::way_home() {
  constexpr std::size_t kMostStates = 256;
  const std::size_t n = plain_.states();
  const TerminalController& controller = task_.terminal_controller();
  scratch_ = rule_.held();
  const std::int64_t last = std::min(scratch_.result().arrival, step_ + controller.patience());
  Vector error(task_.states());
  path_.clear();
  const std::int64_t most =
      problem_.formulation() ? timeline_.steps - step_ : controller.patience();
  for (std::int64_t step = 0, stride = 1; step <= most; ++step) {
    const Vector state(scratch_.expected());
    if (state.size() == 0 || !all_finite(state)) break;
    if (step % stride == 0 && path_.size() == kMostStates * n) {
      for (std::size_t kept = 1; kept < kMostStates / 2; ++kept) {
        std::ranges::copy(row(path_, 2 * kept, n), row(path_, kept, n).begin());
      }
      path_.resize(kMostStates / 2 * n);
      stride *= 2;
    }
    if (step % stride == 0) path_.insert(path_.end(), state.begin(), state.begin() + n);
    task_.task().error(state, error);
    const std::int64_t late = step_ + step - last;
    const bool is_over =
        late >= 0 && (controller.is_well_within(error) || late > task_.time_scales().horizon());
    if (problem_.formulation() ? step == most : is_over) break;
    scratch_.advance(state);
  }
  return path_;
}

}  // namespace calf
