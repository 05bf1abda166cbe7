#include "core/control/trajectory/trajectory_search.hpp"

#include "core/control/problem/plan.hpp"

namespace calf {
namespace {

constexpr int kMostGuesses = 40;
constexpr double kSameCost = 0.01;
constexpr double kFarSizes = 4;

}  // namespace

/// Rolls actions out. With a `journey_share` above 0, the states that have a target jump along a
/// straight line that meets it after that share of the window. Any state that runs away jumps back.
/// Returns whether there were jumps.
bool TrajectorySearch::guess(In state, Window window, const Actions& actions,
                             double journey_share) {
  const In sizes = transcription_.sizes();
  const double journey = journey_share * static_cast<double>(window.size());
  const Vector first_aim = transcription_.aim_from(state, window.first);
  std::ranges::copy(state, trial_.states[window.first].begin());
  trial_.gains.clear(window.first, window.end);
  trial_.cost = trial_.magnitude = 0;
  bool has_jumps = false;
  Vector aim = first_aim;
  for (std::size_t k = window.first; k < window.end; ++k) {
    Vector action = actions(k, trial_.states[k]);
    if (!all_finite(action)) action = transcription_.free_action(trial_.states[k], k);
    transcription_.problem().confine(trial_.states[k], action);
    std::ranges::copy(action, trial_.actions[k].begin());
    Vector moved(trial_.states[k]);
    const double cost =
        transcription_.advance(k, Transcription::Precision::rough, moved, action, trial_.slacks[k]);
    trial_.cost += cost;
    trial_.magnitude += std::abs(cost);

    const Out next = trial_.states[k + 1];
    std::ranges::copy(moved, next.begin());
    aim = transcription_.aim_from(aim, k + 1);
    const double left =
        journey > 0 ? std::max(0.0, 1 - static_cast<double>(k + 1 - window.first) / journey) : 1;
    for (std::size_t i = 0; i < transcription_.plain_states(); ++i) {
      const double on_line = aim[i] + left * (state[i] - first_aim[i]);
      // A state with no target may drift for ever, so only its growth marks it as lost.
      const double reach = kFarSizes * sizes[i] * (transcription_.is_aimed(i) ? 1 : 25);
      next[i] = journey > 0 && transcription_.is_aimed(i)
                    ? on_line
                    : std::clamp(next[i], on_line - reach, on_line + reach);
      trial_.jumps[k][i] = next[i] - moved[i];
      has_jumps = has_jumps || next[i] != moved[i];
    }
  }
  return has_jumps;
}

/// Each action jumps between random levels at a random rhythm.
TrajectorySearch::Actions TrajectorySearch::random_actions(Window window, Random& random) const {
  const double mean_hold = static_cast<double>(window.size()) * std::exp(random.uniform(-3.5, -1));
  const double effort = 0.5 * random.uniform(0.1, 1);
  return [=, this, &random, offsets = Vector(transcription_.actions())](std::size_t k,
                                                                        In state) mutable {
    Vector action = transcription_.free_action(state, k);
    for (std::size_t a = 0; a < action.size(); ++a) {
      if (k == window.first || random.uniform() * mean_hold < 1)
        offsets[a] = effort * random.uniform(-1, 1);
      action[a] += offsets[a] * transcription_.sizes()[transcription_.states() + a];
    }
    return action;
  };
}

TrajectorySearch::Outcome TrajectorySearch::search(Trajectory& best, bool is_known, In state,
                                                   Window window, Aim aim, Work work) {
  const ControlProblem& problem = transcription_.problem();
  const Actions known = [&](std::size_t k, In at) {
    Vector action(best.actions[k]);
    steer(action, best.gains[k], best.states[k], at, problem.actions());
    return action;
  };
  const Actions policy = [&](std::size_t k, In at) {
    Vector action(transcription_.actions());
    transcription_.formulation().policy(at.first(transcription_.plain_states()),
                                        problem.timeline().time_of(static_cast<std::int64_t>(k)),
                                        action);
    return action;
  };
  const WorkBudget all(3 * work);
  Random random(1);
  Outcome outcome;
  int agreeing = 0;
  int differing = 0;
  for (int attempt = is_known ? -1 : 0; attempt < kMostGuesses && !WorkBudget::is_spent();
       ++attempt) {
    const double share = attempt == 1                      ? 0.3
                         : attempt > 1 && attempt % 2 == 1 ? random.uniform(0.1, 1)
                                                           : 0;
    const bool has_jumps = guess(state, window,
                                 attempt < 0   ? known
                                 : attempt < 1 ? policy
                                               : random_actions(window, random),
                                 share);
    trial_.scale = finite_positive(trial_.magnitude) ? trial_.magnitude : 1;
    const bool is_solved = outcome.audit.is_feasible();
    // Once there is a plan, a guess gets only the work that is left.
    const WorkBudget own(is_solved ? work - all.used() : work);
    const Outcome found =
        optimiser_.solve(trial_, window, has_jumps, is_solved ? outcome.cost : kInfinity);
    if (getenv("TRACE"))
      printf("attempt %d jumps %d cost %.6g breach %.2g miss %.2g work %ld\n", attempt, has_jumps,
             found.cost, found.audit.breach, found.audit.miss, all.used() / 100000);
    const bool is_alike = std::abs(found.cost - outcome.cost) <= kSameCost * trial_.magnitude &&
                          found.audit.is_feasible() == is_solved;
    const bool is_first = outcome.cost == kInfinity;
    if (is_alike) ++agreeing;
    if (!is_alike && !is_first) ++differing;
    if (found.is_better_than(outcome)) {
      if (!is_alike) agreeing = 0;
      outcome = found;
      best.copy(trial_, window);
    }
    // Where there are several optima, more guesses must agree on the best.
    const int needed = (differing > 0 ? 4 : 1) + (all.used() < work / 10 ? 1 : 0) +
                       (all.used() < work / 3 ? 1 : 0) + (outcome.audit.is_feasible() ? 0 : 4);
    if (agreeing >= needed ||
        (outcome.audit.is_feasible() && (aim == Aim::any || all.used() >= work)))
      break;
  }
  return outcome;
}

}  // namespace calf
