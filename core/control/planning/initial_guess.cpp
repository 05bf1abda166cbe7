#include "core/control/planning/initial_guess.hpp"

namespace calf {
namespace {

constexpr int kRandomGuesses = 8;
constexpr int kIterations = 10;
constexpr int kHorizonsInGuess = 2;
constexpr double kLeastHorizons = 0.3;
constexpr double kPull = 10;  // LQR's value is too low wherever its action would saturate.

// For a receding guess. Lengths are in horizons.
constexpr double kWindow = 1.3;
constexpr double kShift = 0.12;
constexpr double kLongestRecession = 4;
constexpr int kFirstIterations = 15;
constexpr int kShiftIterations = 6;

/// The first stage that begins at least `samples` into the plan, or its end.
std::size_t stage_at(const Plan& plan, double samples) {
  std::size_t stage = 0;
  while (stage < plan.stages() && samples > 0) samples -= plan.length(stage++);
  return stage;
}

Integration rougher(Integration integration) {
  return integration == Integration::euler ? integration : Integration::midpoint;
}

}  // namespace

Vector InitialGuess::LinearValue::offset(In state) const {
  Vector error(state.size());
  task_.task().error(state, error);
  add_scaled(error, -1, task_.terminal_controller().rest());
  return error;
}

double InitialGuess::LinearValue::value(In state) const {
  const Vector error = offset(state);
  double sum = 0;
  for (std::size_t i = 0; i < error.size(); ++i) {
    sum += error[i] * dot(row(task_.terminal_controller().lqr()->value, i, error.size()), error);
  }
  return sum;
}

void InitialGuess::LinearValue::add_expansion(In state, double weight, Out gradient,
                                              Out hessian) const {
  const Vector error = offset(state);
  const std::size_t n = error.size();
  const In frame = task_.task().error_matrix();
  for (std::size_t i = 0; i < n; ++i) {
    const In entries = row(task_.terminal_controller().lqr()->value, i, n);
    add_scaled(gradient, 2 * weight * dot(entries, error), row(frame, i, n));
    Vector by_state(n);
    for (std::size_t j = 0; j < n; ++j) add_scaled(by_state, entries[j], row(frame, j, n));
    for (std::size_t k = 0; k < n; ++k) {
      add_scaled(row(hessian, k, n), 2 * weight * frame[i * n + k], by_state);
    }
  }
}

InitialGuess::InitialGuess(const Objective& objective, std::size_t capacity)
    : task_(objective.task()),
      value_(task_),
      objective_(task_, rougher(objective.motion().integration()), 1, &value_),
      window_objective_(task_, objective.motion().integration(), 1, &value_),
      trial_(task_.states(), task_.actions(), capacity),
      best_(trial_) {
  objective_.weigh_terminal(kPull);
}

void InitialGuess::random_guess(Plan& plan, std::size_t first_stage, int span,
                                Random& random) const {
  for (std::size_t a = 0; a < task_.actions(); ++a) {
    const double effort = random.uniform() < 0.5 ? 1 : square(random.uniform()) / 2;
    const double mean_hold = span * std::exp(random.uniform(-3, -0.5));
    bool high = random.uniform() < 0.5;
    for (std::size_t stage = first_stage; stage < plan.stages(); ++stage) {
      plan.action(stage)[a] = task_.action_from_hold(a, high ? effort : -effort);
      if (random.uniform() * mean_hold < plan.length(stage)) high = !high;
    }
  }
}

/// Returns what the plan then costs, or infinity if that would not beat `to_beat`.
double InitialGuess::cut_where_nearest(Plan& plan, std::size_t first_stage, double to_beat) const {
  double least = to_beat;
  double spent = 0;
  int samples = 0;
  int kept = 0;
  for (std::size_t stage = 0; stage < plan.stages() && spent < least; ++stage) {
    samples += plan.length(stage);
    if (stage < first_stage) continue;
    const Out next = plan.state(stage + 1);
    objective_.motion().advance(plan.state(stage), plan.action(stage), plan.length(stage), next);
    spent += plan.length(stage) * task_.step_cost(plan.state(stage), plan.action(stage), next);
    const double cost = spent + kPull * value_.value(next);
    // A guess that starts at the target is near it at first, even if it then falls, so a cut must
    // not come too early.
    if (!(cost < least) || samples < kLeastHorizons * task_.time_scales().horizon()) continue;
    least = cost;
    kept = samples;
  }
  plan.cut_to(kept);
  if (kept == 0) return kInfinity;
  return least;
}

std::size_t InitialGuess::approach(Plan& plan, std::size_t first_stage, PlanSolver& solver,
                                   Random& random) {
  double least = kInfinity;
  for (int attempt = 0; attempt < kRandomGuesses; ++attempt) {
    trial_.copy(plan);
    random_guess(trial_, first_stage, kHorizonsInGuess * task_.time_scales().horizon(), random);
    const double cost = cut_where_nearest(trial_, first_stage, least);
    if (cost == kInfinity) continue;
    least = cost;
    std::swap(best_, trial_);
  }
  if (least == kInfinity) return first_stage;

  best_.damping = 1;
  objective_.roll_out(best_);
  solver.improve(objective_, best_, kIterations);
  plan.begin_with(best_);
  return best_.stages();
}

bool InitialGuess::is_caught(In state) const {
  constexpr double kFallen = 100;
  const double first = std::max(value_.value(state), 1e-300);
  Vector moved(state);
  Vector action(task_.actions());
  for (int sample = 0; sample < task_.time_scales().horizon(); ++sample) {
    task_.act(Policy::lqr, moved, action);
    window_objective_.motion().advance(moved, action, 1, moved);
    if (!(value_.value(moved) < kFallen * first)) return false;
  }
  return task_.state_cost(moved) < task_.scales().tolerance_cost;
}

std::size_t InitialGuess::recede(Plan& plan, PlanSolver& solver, Random& random) {
  const int horizon = task_.time_scales().horizon();
  // LQR's value is a narrow valley, in which a solver crawls, so its pull is only a hint here.
  window_objective_.weigh_terminal(std::pow(10, random.uniform(-5, -1.3)));
  double reach = horizon * random.uniform(0.5, kWindow);
  random_guess(plan, 0, static_cast<int>(kHorizonsInGuess * reach) + 1, random);
  Plan& window = trial_;
  std::size_t solved = 0;
  do {
    const std::size_t first = std::min(stage_at(plan, reach - kWindow * horizon), solved);
    const std::size_t end = std::max(stage_at(plan, reach), solved + 1);
    for (std::size_t stage = solved; solved > 0 && stage < end; ++stage) {
      task_.act(Policy::lqr, plan.state(stage), plan.action(stage));
      window_objective_.motion().advance(plan.state(stage), plan.action(stage), plan.length(stage),
                                         plan.state(stage + 1));
    }
    window.clear();
    for (std::size_t stage = first; stage < end; ++stage) {
      window.append(plan.length(stage), plan.action(stage));
    }
    std::ranges::copy(plan.state(first), window.state(0).begin());
    window.damping = 1;
    window_objective_.roll_out(window);
    solver.improve(window_objective_, window, solved == 0 ? kFirstIterations : kShiftIterations);
    for (std::size_t stage = first; stage < end; ++stage) {
      std::ranges::copy(window.action(stage - first), plan.action(stage).begin());
      std::ranges::copy(window.state(stage - first + 1), plan.state(stage + 1).begin());
    }
    solved = end;
    reach += kShift * horizon;
  } while (solved < plan.stages() && reach < kLongestRecession * horizon &&
           !is_caught(plan.state(solved)));
  return solved;
}

}  // namespace calf
