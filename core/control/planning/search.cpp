#include "core/control/planning/search.hpp"

namespace calf {
namespace {

constexpr double kWholeGuessShare = 0.3;  // The other restarts keep the beginning of the plan.
constexpr int kRestartIterations = 20;
constexpr double kHopelessRatio = 1.5;
constexpr double kSameCost = 0.005;
constexpr int kConfirmations = 4;
constexpr int kMostRounds = 8;  // Of `starts` guesses, while the best plan is unconfirmed.
constexpr Work kMostWorkOfRounds = 1000 * kMillisecond;
constexpr int kMissesPerCatch = 10;
constexpr std::size_t kMostConstrainedOptima = 8;

bool are_alike(double a, double b) {
  return std::abs(a - b) <= kSameCost * std::min(a, b);
}

}  // namespace

Search::Search(Objective& objective, std::size_t capacity, PlanSolverFactory make_solver,
               std::unique_ptr<RouteFinder> router, Random random)
    : objective_(objective),
      task_(objective.task()),
      restart_(task_.states(), task_.actions(), capacity),
      reference_(restart_),
      riccati_(task_, capacity),
      initial_guess_(objective, capacity),
      solver_(make_solver(task_, capacity)),
      router_(std::move(router)),
      random_(random) {
  unconstrained_costs_.reserve(kMostConstrainedOptima);
}

void Search::stiffen_constraints(const Plan& plan) {
  const double rate = std::max(task_.state_cost(plan.state(0)), task_.scales().tolerance_cost);
  const double known = std::isfinite(plan.cost) ? plan.cost - plan.penalty : 0;
  objective_.stiffen_for(std::max(known, rate * task_.time_scales().time_constant()));
}

void Search::try_nominal(Plan& plan, In state, int iterations) {
  std::ranges::copy(state, plan.state(0).begin());
  plan.cost = kInfinity;
  plan.penalty = 0;
  stiffen_constraints(plan);
  unconstrained_costs_.clear();
  restart_.copy(plan);
  guess_policy(Policy::nominal, 0);
  try_restart(plan, iterations);
}

void Search::from_nominal(Plan& plan, In state, int iterations) {
  try_nominal(plan, state, iterations);
  refine(plan, state, iterations);
}

void Search::reopen(int starts, int iterations) {
  starts_ = starts;
  tried_ = 1;
  iterations_ = iterations;
  confirmations_ = 0;
  work_ = 0;
}

void Search::afresh(Plan& plan, In state, int starts, int iterations) {
  reopen(starts, iterations);
  try_nominal(plan, state, iterations);
  try_guesses(plan);
  refine(plan, state, iterations);
}

/// A swing-up has a local optimum for each number of swings, so there the search goes on until
/// several guesses agree on the best.
bool Search::has_guesses_left() const {
  const bool swings = task_.time_scales().is_unstable_or_oscillatory() && starts_ > 3;
  return tried_ < starts_ || (swings && tried_ < kMostRounds * starts_ &&
                              confirmations_ < kConfirmations && work_ < kMostWorkOfRounds);
}

/// A receding guess takes far more work than a decision has.
bool Search::is_hard_to_catch() const {
  return missed_ >= kMissesPerCatch * (caught_ + 1) && !WorkBudget::is_limited();
}

void Search::try_guesses(Plan& plan) {
  for (; has_guesses_left() && !WorkBudget::is_spent(); ++tried_) {
    const Work before = work_done;
    guess(plan, 0);
    try_restart(plan, iterations_);
    work_ += work_done - before;
  }
  if (!has_guesses_left()) starts_ = 0;
}

void Search::go_on(Plan& plan) {
  unconstrained_costs_.clear();
  try_guesses(plan);
}

bool Search::by_route(Plan& plan, In state, int most, int iterations) {
  if (!router_ || !router_->route(restart_, state)) return false;
  restart_.cut_to(most);
  track_restart(0);
  plan.copy(restart_);
  plan.shorten_near_stages();
  plan.damping = 1;
  refine(plan, state, iterations);
  return true;
}

void Search::refine(Plan& plan, In state, int iterations) {
  reference_.copy(plan);
  std::ranges::copy(state, plan.state(0).begin());
  stiffen_constraints(plan);
  objective_.track(reference_, plan);
  solver_->improve(objective_, plan, iterations);
}

void Search::challenge(Plan& plan) {
  // Where a constraint binds, any restart looks better until it too is solved with constraints,
  // which is slow.
  if (plan.penalty > 0 || WorkBudget::is_spent()) return;
  unconstrained_costs_.clear();
  guess(plan, random_.uniform() < kWholeGuessShare ? 0 : random_.index(plan.stages()));
  try_restart(plan, kRestartIterations);
}

void Search::challenge_with_lqr(Plan& plan) {
  if (!task_.terminal_controller().lqr()) return;
  unconstrained_costs_.clear();
  restart_.copy(plan);
  guess_policy(Policy::lqr, 0);
  try_restart(plan, kRestartIterations);
}

/// An unstable or oscillatory system runs away under held actions, so its guesses end with
/// feedback.
void Search::guess(const Plan& plan, std::size_t first_stage) {
  restart_.copy(plan);
  const bool is_unstable_or_oscillatory = task_.time_scales().is_unstable_or_oscillatory();
  if (is_unstable_or_oscillatory && task_.terminal_controller().lqr() &&
      plan.samples() >= task_.time_scales().horizon() / 2) {
    if (first_stage == 0 && is_hard_to_catch()) {
      return guess_policy(Policy::lqr, initial_guess_.recede(restart_, *solver_, random_));
    }
    const std::size_t stage = initial_guess_.approach(restart_, first_stage, *solver_, random_);
    if (!WorkBudget::is_limited())
      ++(initial_guess_.is_caught(restart_.state(stage)) ? caught_ : missed_);
    return guess_policy(Policy::lqr, stage);
  }
  initial_guess_.random_guess(restart_, first_stage, plan.samples(), random_);
  if (!is_unstable_or_oscillatory || random_.uniform() < 0.5) return;
  objective_.roll_out(restart_);
  guess_policy(Policy::nominal, first_stage + random_.index((plan.stages() - first_stage + 1) / 2));
}

/// Records the policy's path sample by sample, and then tracks that with feedback. Its mean actions
/// alone would drift off the path of an unstable system.
void Search::guess_policy(Policy policy, std::size_t first_stage) {
  Vector state(restart_.state(first_stage));
  Vector action(task_.actions());
  for (std::size_t stage = first_stage; stage < restart_.stages(); ++stage) {
    std::ranges::fill(restart_.action(stage), 0);
    for (int sample = 0; sample < restart_.length(stage); ++sample) {
      task_.act(policy, state, action);
      objective_.motion().advance(state, action, 1, state);
      add_scaled(restart_.action(stage), 1.0 / restart_.length(stage), action);
    }
    std::ranges::copy(state, restart_.state(stage + 1).begin());
  }
  track_restart(first_stage);
}

/// Gives the restart feedback that holds it to the states that it has.
void Search::track_restart(std::size_t first_stage) {
  double cost = 0;
  for (std::size_t stage = first_stage; stage < restart_.stages(); ++stage) {
    cost += restart_.length(stage) * task_.sampling_time() *
            task_.state_cost(restart_.state(stage + 1));
  }
  reference_.copy(restart_);
  reference_.cost = cost;
  reference_.damping = 1;
  riccati_.solve(objective_, reference_);
  objective_.track(reference_, restart_);
}

/// A restart first descends without soft constraints, which is quick. They can only make it dearer.
bool Search::is_promising_unconstrained(const Plan& plan, int iterations) {
  const double expected_cost = objective_.expected_cost();
  objective_.stiffen_for(0);
  restart_.damping = 1;
  objective_.roll_out(restart_);
  // A restart that is still far behind after a few iterations rarely wins.
  const int trial = (iterations + 2) / 3;
  solver_->improve(objective_, restart_, trial);
  if (restart_.cost <= kHopelessRatio * plan.cost) {
    solver_->improve(objective_, restart_, iterations - trial);
  }
  objective_.stiffen_for(expected_cost);
  return restart_.cost < (1 + kSameCost) * plan.cost;
}

void Search::try_restart(Plan& plan, int iterations) {
  if (!is_promising_unconstrained(plan, iterations)) return;
  if (const double unconstrained = restart_.cost; objective_.is_constrained()) {
    objective_.roll_out(restart_);
    // No solver gets a plan out of a wall, and one that stops short of it only looks cheap.
    if (objective_.is_blocked(restart_)) return;
    if (restart_.penalty > 0) {
      const auto is_known = [&](double cost) { return are_alike(cost, unconstrained); };
      if (std::ranges::any_of(unconstrained_costs_, is_known)) {
        ++confirmations_;
        return;
      }
      if (unconstrained_costs_.size() == kMostConstrainedOptima) return;
      unconstrained_costs_.push_back(unconstrained);
      restart_.damping = 1e-3;
      solver_->improve(objective_, restart_, iterations);
    }
  }
  if (are_alike(restart_.cost, plan.cost)) {
    ++confirmations_;
  } else if (restart_.cost < plan.cost) {
    confirmations_ = 1;
  }
  if (restart_.cost < plan.cost) std::swap(plan, restart_);
}

}  // namespace calf
