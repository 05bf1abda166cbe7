#include "core/control/trajectory/openings.hpp"

#include "core/control/trajectory/guesses.hpp"

namespace calf {
namespace {

constexpr double kFirstShare = 0.2;  // Of the samples.
constexpr std::size_t kShortest = 10;
constexpr double kLengthening = 1.5;
constexpr std::size_t kMostOpenings = 60;
constexpr std::size_t kFreshOpenings = 12;  // After these, every other one varies one of the best.
constexpr int kIterations = 15;

}  // namespace

Window Openings::first_window() const {
  return whole_.part(kFirstShare);
}

/// What the samples after the trial's would cost exactly on the target, with actions that are free.
double Openings::cost_on_target(std::size_t first) const {
  std::array<double, Formulation::kMostRows> slacks;
  double cost = 0;
  for (std::size_t k = first; k < whole_.end; ++k) {
    const Vector state = transcription_.aim_from(trial_.states[first], k);
    const In plain = In(state).first(transcription_.plain_states());
    const double rate = transcription_.formulation().evaluate(
        plain, transcription_.free_action(state, k), transcription_.time_of(k), slacks);
    cost += transcription_.problem().timeline().sampling_time * rate;
  }
  return cost;
}

/// A short plan with gentle constraints is always cheaper, so the best whole one is cut and solved
/// in the same way.
double Openings::cost_to_beat(const Trajectory* best, Window window) {
  if (!best) return Outcome().cost;
  trial_.copy(*best, window);
  const double cost = solve_roughly(window, false, kIterations).cost;
  return cost + cost_on_target(window.end) - 2 * kSameOptimum * best->magnitude;
}

/// The window's end is drawn gently towards the target.
Openings::Outcome Openings::solve_roughly(Window window, bool has_jumps, int iterations) {
  const std::size_t deadline = transcription_.deadline();
  transcription_.set_deadline(std::min(deadline, window.end));
  const Outcome outcome = optimiser_.solve(trial_, window, {has_jumps, iterations});
  transcription_.set_deadline(deadline);
  return outcome;
}

/// Adds samples to the trial a few at a time, and each time solves at most the last `most`.
Openings::Outcome Openings::lengthen(std::size_t from, std::size_t to, std::size_t most) {
  Outcome outcome;
  while (from < to && !WorkBudget::is_spent()) {
    const std::size_t end = std::min(to, from + 1 + first_window().size() / 4);
    roll_out_guess(transcription_, trial_.states[from], {from, end},
                   nominal_actions(transcription_), 0, trial_);
    outcome =
        solve_roughly({end - std::min(most, end - whole_.first), end}, false, kIterations / 2);
    if (outcome.cost == kInfinity) break;
    from = end;
  }
  return from < to ? Outcome() : outcome;
}

void Openings::note(std::size_t end, const Outcome& outcome) {
  const double cost = outcome.cost + cost_on_target(end);
  const double violation = square(outcome.audit.breach) + square(outcome.audit.miss);
  if (!std::isfinite(cost + violation)) return;
  Trajectory copy(end, transcription_.states(), transcription_.actions(),
                  transcription_.rows().size());
  copy.copy(trial_, {whole_.first, end});
  openings_.push_back({std::move(copy), end, cost, violation});
}

/// Those that differ from each other, in order.
void Openings::keep_best(std::size_t most, double to_beat) {
  std::erase_if(openings_, [&](const Opening& one) { return one.cost > to_beat; });
  if (openings_.empty()) return;
  std::ranges::sort(openings_, {}, [](const Opening& one) { return one.trajectory.magnitude; });
  const double scale = openings_[openings_.size() / 2].trajectory.magnitude;
  const auto rank = [&](const Opening& one) { return one.cost + scale * one.violation; };
  std::ranges::sort(openings_, {}, rank);
  const auto repeats = std::ranges::unique(openings_, [&](const Opening& a, const Opening& b) {
    return rank(b) - rank(a) <= kSameOptimum * scale;
  });
  openings_.erase(repeats.begin(), repeats.end());
  while (openings_.size() > most) openings_.pop_back();
}

void Openings::try_new(Window window, std::size_t attempt) {
  // Some begin shorter still, and so are greedier.
  const Window first = attempt % 3 == 2 ? window.part(random_.uniform(0.3, 0.7)) : window;
  const bool has_jumps =
      roll_out_guess(transcription_, state_, first, random_actions(transcription_, first, random_),
                     attempt == 1 ? window.size() : 0, trial_);
  const Outcome outcome = solve_roughly(first, has_jumps, kIterations);
  const bool is_short = first.end < window.end && outcome.cost < kInfinity;
  note(window.end, is_short ? lengthen(first.end, window.end, window.size()) : outcome);
}

/// Keeps the beginning of one of the best, and guesses the rest anew.
void Openings::try_variation(Window window) {
  keep_best(kMostOpenings);
  if (openings_.empty()) return;
  const Opening& parent = openings_[random_.index(std::min<std::size_t>(3, openings_.size()))];
  const std::size_t kept = window.part(random_.uniform(0.1, 0.8)).end;
  const Actions before = actions_of(transcription_, parent.trajectory);
  const Actions after = random_actions(transcription_, {kept, window.end}, random_);
  const Actions both = [&](std::size_t k, In at) {
    return k < kept ? before(k, at) : after(k, at);
  };
  const bool has_jumps = roll_out_guess(transcription_, state_, window, both, 0, trial_);
  note(window.end, solve_roughly(window, has_jumps, kIterations));
}

bool Openings::find(const Trajectory* best, Work work, bool takes_any) {
  Window window = first_window();
  const bool has_goal =
      !transcription_.formulation().goals().empty() && transcription_.deadline() <= whole_.end;
  if (!has_goal || window.size() < kShortest) return false;
  Work until = work_done + 2 * work / 5;
  double to_beat = cost_to_beat(best, window);
  const auto is_hopeless = [&](const Opening& one) { return one.cost > to_beat; };
  const std::size_t attempts = takes_any ? kFreshOpenings : kMostOpenings;
  for (std::size_t attempt = 0; attempt < attempts && work_done < until; ++attempt) {
    const WorkBudget own(work / 20);
    attempt >= kFreshOpenings&& attempt % 2 == 1 ? try_variation(window) : try_new(window, attempt);
    if (attempt == kFreshOpenings / 2 && std::ranges::all_of(openings_, is_hopeless)) return false;
  }
  for (const std::size_t most : {4, 2}) {
    keep_best(most, to_beat);
    if (openings_.empty()) return false;
    window = window.part(kLengthening);
    to_beat = cost_to_beat(best, window);
    until = work_done + work * static_cast<Work>(most) / 16;
    for (const Opening& one : std::exchange(openings_, {})) {
      trial_.copy(one.trajectory, {window.first, one.end});
      note(window.end, lengthen(one.end, window.end, window.size()));
    }
    for (std::size_t attempt = 0; attempt < 3 * most && work_done < until; ++attempt)
      try_variation(window);
  }
  keep_best(1, to_beat);
  if (openings_.empty()) return false;
  trial_.copy(openings_[0].trajectory, window);
  return lengthen(window.end, whole_.end, first_window().size()).cost < kInfinity;
}

}  // namespace calf
