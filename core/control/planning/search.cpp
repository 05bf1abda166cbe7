#include "core/control/planning/search.hpp"

namespace calf {
namespace {

constexpr double kWholeGuessShare = 0.3;  // The other rivals keep the beginning of the plan.
constexpr int kRivalIterations = 20;
constexpr double kHopelessRatio = 1.5;
constexpr double kSameCost = 0.005;
constexpr int kConfirmations = 4;
constexpr int kMostRounds = 8;  // Of `starts` guesses, while the best plan is unconfirmed.
constexpr std::size_t kMostFencedOptima = 8;

bool are_alike(double a, double b) {
  return std::abs(a - b) <= kSameCost * std::min(a, b);
}

}  // namespace

Search::Search(Objective& objective, std::size_t capacity, PlanSolverFactory make_solver,
               Random random)
    : objective_(objective),
      task_(objective.task()),
      rival_(task_.states(), task_.actions(), capacity),
      reference_(rival_),
      riccati_(task_, capacity),
      scout_(objective, capacity),
      solver_(make_solver(task_, capacity)),
      random_(random) {
  unfenced_costs_.reserve(kMostFencedOptima);
  if (!task_.surroundings().empty()) router_.emplace(task_);
}

void Search::stiffen_fences(const Plan& plan) {
  const double rate = std::max(task_.state_cost(plan.state(0)), task_.scales().tolerance_cost);
  const double known = std::isfinite(plan.cost) ? plan.cost - plan.strain : 0;
  objective_.stiffen_for(std::max(known, rate * task_.pace().beat()));
}

void Search::afresh(Plan& plan, In state, int starts, int iterations) {
  std::ranges::copy(state, plan.state(0).begin());
  plan.cost = kInfinity;
  plan.strain = 0;
  stiffen_fences(plan);
  unfenced_costs_.clear();
  confirmations_ = 0;
  // Swings make many optima, each a swing dearer than the last.
  const int most = task_.pace().is_lively() && starts > 3 ? kMostRounds * starts : starts;
  for (int start = 0; start < starts || (start < most && confirmations_ < kConfirmations);
       ++start) {
    if (start == 0) {
      rival_.copy(plan);
      guess_policy(Policy::nominal, 0);
    } else {
      guess(plan, 0);
    }
    try_rival(plan, iterations);
  }
  refine(plan, state, iterations);
}

bool Search::by_route(Plan& plan, In state, int most, int iterations) {
  if (!router_ || !router_->route(rival_, state)) return false;
  rival_.cut_to(most);
  track_rival(0);
  plan.copy(rival_);
  plan.shorten_near_stages();
  plan.damping = 1;
  refine(plan, state, iterations);
  return true;
}

void Search::refine(Plan& plan, In state, int iterations) {
  reference_.copy(plan);
  std::ranges::copy(state, plan.state(0).begin());
  stiffen_fences(plan);
  objective_.track(reference_, plan);
  solver_->improve(objective_, plan, iterations);
}

void Search::challenge(Plan& plan) {
  // Where a fence binds, any rival looks better until it is fenced in too, which is slow.
  if (plan.strain > 0) return;
  unfenced_costs_.clear();
  guess(plan, random_.uniform() < kWholeGuessShare ? 0 : random_.index(plan.stages()));
  try_rival(plan, kRivalIterations);
}

void Search::challenge_with_lqr(Plan& plan) {
  if (!task_.keeper().lqr()) return;
  unfenced_costs_.clear();
  rival_.copy(plan);
  guess_policy(Policy::lqr, 0);
  try_rival(plan, kRivalIterations);
}

/// A lively system runs away under held actions, so its guesses end with feedback.
void Search::guess(const Plan& plan, std::size_t first_stage) {
  rival_.copy(plan);
  const bool is_lively = task_.pace().is_lively();
  if (is_lively && task_.keeper().lqr() && plan.samples() >= task_.pace().horizon() / 2) {
    return guess_policy(Policy::lqr, scout_.approach(rival_, first_stage, *solver_, random_));
  }
  scout_.jumble(rival_, first_stage, plan.samples(), random_);
  if (!is_lively || random_.uniform() < 0.5) return;
  objective_.roll_out(rival_);
  guess_policy(Policy::nominal, first_stage + random_.index((plan.stages() - first_stage + 1) / 2));
}

/// Records the policy's path sample by sample, and then tracks that with feedback. Its mean actions
/// alone would drift off the path of an unstable system.
void Search::guess_policy(Policy policy, std::size_t first_stage) {
  Vector state(rival_.state(first_stage));
  Vector action(task_.actions());
  for (std::size_t stage = first_stage; stage < rival_.stages(); ++stage) {
    std::ranges::fill(rival_.action(stage), 0);
    for (int sample = 0; sample < rival_.length(stage); ++sample) {
      task_.act(policy, state, action);
      objective_.motion().advance(state, action, 1, state);
      add_scaled(rival_.action(stage), 1.0 / rival_.length(stage), action);
    }
    std::ranges::copy(state, rival_.state(stage + 1).begin());
  }
  track_rival(first_stage);
}

/// Gives the rival feedback that holds it to the states that it has.
void Search::track_rival(std::size_t first_stage) {
  double cost = 0;
  for (std::size_t stage = first_stage; stage < rival_.stages(); ++stage) {
    cost +=
        rival_.length(stage) * task_.sampling_time() * task_.state_cost(rival_.state(stage + 1));
  }
  reference_.copy(rival_);
  reference_.cost = cost;
  reference_.damping = 1;
  riccati_.solve(objective_, reference_);
  objective_.track(reference_, rival_);
}

/// A rival first descends without fences, which is quick. They can only make it dearer.
bool Search::is_promising_without_fences(const Plan& plan, int iterations) {
  const double expected_cost = objective_.expected_cost();
  objective_.stiffen_for(0);
  rival_.damping = 1;
  objective_.roll_out(rival_);
  // A rival that is still far behind after a few iterations rarely wins.
  const int trial = (iterations + 2) / 3;
  solver_->improve(objective_, rival_, trial);
  if (rival_.cost <= kHopelessRatio * plan.cost) {
    solver_->improve(objective_, rival_, iterations - trial);
  }
  objective_.stiffen_for(expected_cost);
  return rival_.cost < (1 + kSameCost) * plan.cost;
}

void Search::try_rival(Plan& plan, int iterations) {
  if (!is_promising_without_fences(plan, iterations)) return;
  if (const double unfenced = rival_.cost; objective_.is_fenced()) {
    objective_.roll_out(rival_);
    // No solver gets a plan out of a wall, and one that stops short of it only looks cheap.
    if (objective_.is_blocked(rival_)) return;
    if (rival_.strain > 0) {
      const auto is_known = [&](double cost) { return are_alike(cost, unfenced); };
      if (std::ranges::any_of(unfenced_costs_, is_known)) {
        ++confirmations_;
        return;
      }
      if (unfenced_costs_.size() == kMostFencedOptima) return;
      unfenced_costs_.push_back(unfenced);
      rival_.damping = 1e-3;
      solver_->improve(objective_, rival_, iterations);
    }
  }
  if (are_alike(rival_.cost, plan.cost)) {
    ++confirmations_;
  } else if (rival_.cost < plan.cost) {
    confirmations_ = 1;
  }
  if (rival_.cost < plan.cost) std::swap(plan, rival_);
}

}  // namespace calf
