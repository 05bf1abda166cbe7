#include "core/control/trajectory/trajectory_search.hpp"

#include "core/control/problem/plan.hpp"

namespace calf {
namespace {

constexpr int kMostGuesses = 40;
constexpr double kSameCost = 0.01;
constexpr double kFarSizes = 2;
constexpr std::size_t kShortestOpening = 10;
constexpr std::size_t kMostOpenings = 60;
constexpr std::size_t kFirstOpenings = 12;  // After these, every other one varies one of the best.
constexpr int kOpeningIterations = 15;
constexpr double kOpeningShare = 0.2;  // Of the samples.
constexpr double kLengthening = 1.5;

}  // namespace

/// Rolls actions out into the trial. A state that runs away jumps back. Returns whether there were
/// jumps.
bool TrajectorySearch::guess(In state, Window window, const Actions& actions, Journey journey) {
  const In sizes = transcription_.sizes();
  std::ranges::copy(state, trial_.states[window.first].begin());
  trial_.gains.clear(window.first, window.end);
  trial_.cost = trial_.magnitude = 0;
  bool has_jumps = false;
  Vector aim(state);
  Vector offset(state.size());
  for (std::size_t k = window.first; k < window.end; ++k) {
    if (k == window.first || (journey && k == journey->first)) {
      offset = Vector(trial_.states[k]);
      aim = transcription_.aim_from(offset, k);
      add_scaled(offset, -1, aim);
    }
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
    const bool is_led = journey && k >= journey->first;
    const double left = !is_led                 ? 1
                        : k + 1 >= journey->end ? 0
                                                : static_cast<double>(journey->end - k - 1) /
                                                      static_cast<double>(journey->size());
    for (std::size_t i = 0; i < transcription_.plain_states(); ++i) {
      const double on_line = aim[i] + left * offset[i];
      const double reach = kFarSizes * sizes[i] * (is_led ? 1 : 25);
      const bool is_known = journey && !is_led;
      if (!is_known)
        next[i] = is_led && transcription_.is_aimed(i)
                      ? on_line
                      : std::clamp(next[i], on_line - reach, on_line + reach);
      trial_.jumps[k][i] = next[i] - moved[i];
      has_jumps = has_jumps || next[i] != moved[i];
    }
  }
  trial_.scale = finite_positive(trial_.magnitude) ? trial_.magnitude : 1;
  return has_jumps;
}

/// With its feedback up to sample `end`, and then the nominal policy's, or those that cost nothing.
TrajectorySearch::Actions TrajectorySearch::actions_of(const Trajectory& known,
                                                       std::size_t end) const {
  return [this, &known, end](std::size_t k, In state) {
    const ControlProblem& problem = transcription_.problem();
    Vector action(transcription_.actions());
    if (k < end) {
      action = Vector(known.actions[k]);
      steer(action, known.gains[k], known.states[k], state, problem.actions());
    } else {
      transcription_.formulation().policy(state.first(transcription_.plain_states()),
                                          problem.timeline().time_of(static_cast<std::int64_t>(k)),
                                          action);
    }
    return action;
  };
}

/// Each action jumps between random levels at a random rhythm.
TrajectorySearch::Actions TrajectorySearch::random_actions(Window window, Random& random) const {
  const double mean_hold = static_cast<double>(window.size()) * std::exp(random.uniform(-3.5, -1));
  const double effort = std::exp(random.uniform(-2.5, 1.5));  // Above a half it saturates.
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

class TrajectorySearch::Run {
 public:
  Run(TrajectorySearch& search, Trajectory& best, In state, Window window, Aim aim, Work work)
      : search_(search),
        best_(best),
        state_(state),
        window_(window),
        aim_(aim),
        work_(work),
        all_(2 * work) {}

  Outcome run(bool is_known) {
    if (is_known) try_whole(search_.actions_of(best_, window_.end), {});
    if (is_solved() && search_.had_one_optimum_) return outcome_;
    if (!is_done()) try_whole(search_.actions_of(best_, 0), {});
    if (!is_done()) try_openings();
    for (int attempt = 0; attempt < kMostGuesses && !is_done(); ++attempt) {
      const Journey journey =
          attempt % 2 == 0 ? Journey(part_of(window_, attempt == 0 ? 0.3 : random_.uniform(0.1, 1)))
                           : Journey();
      try_whole(search_.random_actions(window_, random_), journey);
    }
    search_.had_one_optimum_ = is_solved() && agreeing_ > 0 && differing_ == 0;
    return outcome_;
  }

 private:
  static Window part_of(Window window, double share) {
    return {window.first, window.first + static_cast<std::size_t>(std::ceil(
                                             share * static_cast<double>(window.size())))};
  }

  bool is_solved() const { return outcome_.audit.is_feasible(); }

  /// Where there are several optima, or guesses are cheap, more of them must agree on the best.
  bool is_done() const {
    const int needed = (differing_ > 0 ? 4 : 1) + (all_.used() < work_ / 10 ? 1 : 0) +
                       (all_.used() < work_ / 3 ? 1 : 0) + (is_solved() ? 0 : 4);
    return agreeing_ >= needed || WorkBudget::is_spent() ||
           (is_solved() && (aim_ == Aim::any || all_.used() >= work_));
  }

  void try_whole(const Actions& actions, Journey journey) {
    solve_whole(search_.guess(state_, window_, actions, journey));
  }

  void solve_whole(bool has_jumps) {
    Trajectory& trial = search_.trial_;
    const WorkBudget own(is_solved() ? std::max(work_ - all_.used(), work_ / 8) : work_);
    const Outcome found = search_.optimiser_.solve(trial, window_, {has_jumps},
                                                   is_solved() ? outcome_.cost : kInfinity);
    if (found.cost == kInfinity) return;
    const bool is_alike = std::abs(found.cost - outcome_.cost) <= kSameCost * trial.magnitude &&
                          found.audit.is_feasible() == is_solved();
    if (is_alike) ++agreeing_;
    if (!is_alike && outcome_.cost != kInfinity) ++differing_;
    if (!found.is_better_than(outcome_)) return;
    if (!is_alike) agreeing_ = 0;
    outcome_ = found;
    best_.copy(trial, window_);
    if (is_solved()) work_ = std::min(work_, kEnoughWork);
  }

  /// What the samples from k on would cost exactly on the target, with the actions that are free.
  double cost_on_target(const Path& path, std::size_t first) const {
    const Transcription& transcription = search_.transcription_;
    const Timeline& timeline = transcription.problem().timeline();
    std::array<double, Formulation::kMostRows> slacks;
    double cost = 0;
    for (std::size_t k = first; k < window_.end; ++k) {
      const Vector state = transcription.aim_from(path.states[first], k);
      cost += timeline.sampling_time * transcription.formulation().evaluate(
                                           In(state).first(transcription.plain_states()),
                                           transcription.free_action(state, k),
                                           timeline.time_of(static_cast<std::int64_t>(k)), slacks);
    }
    return cost;
  }

  /// The beginning of a trajectory, and how promising it is.
  struct Opening {
    Trajectory trajectory;
    std::size_t end;
    double cost;  ///< As if it were on the target from there on.
    double magnitude;
    double violation;
  };

  /// Solves a window of the trial roughly, with its end drawn gently towards the target.
  Outcome solve_roughly(Window window, bool has_jumps, int iterations) {
    Transcription& transcription = search_.transcription_;
    const std::size_t deadline = transcription.deadline();
    transcription.set_deadline(std::min(deadline, window.end));
    const Outcome outcome =
        search_.optimiser_.solve(search_.trial_, window, {has_jumps, iterations});
    transcription.set_deadline(deadline);
    return outcome;
  }

  /// Adds samples to the trial a few at a time, and each time solves at most the last `most`.
  Outcome lengthen(std::size_t from, std::size_t to, std::size_t most) {
    Outcome outcome;
    while (from < to && !WorkBudget::is_spent()) {
      const std::size_t end = std::min(to, from + 1 + opening_length() / 4);
      search_.guess(Vector(search_.trial_.states[from]), {from, end}, search_.actions_of(best_, 0),
                    {});
      outcome = solve_roughly({end - std::min(most, end - window_.first), end}, false,
                              kOpeningIterations / 2);
      if (outcome.cost == kInfinity) break;
      from = end;
    }
    return from < to ? Outcome() : outcome;
  }

  std::size_t opening_length() const { return part_of(window_, kOpeningShare).size(); }

  void note_opening(std::size_t end, const Outcome& outcome, std::vector<Opening>& openings) const {
    const Transcription& transcription = search_.transcription_;
    const double cost = outcome.cost + cost_on_target(search_.trial_, end);
    if (!std::isfinite(cost)) return;
    openings.push_back(
        {{end, transcription.states(), transcription.actions(), transcription.rows().size()},
         end,
         cost,
         search_.trial_.magnitude,
         square(outcome.audit.breach) + square(outcome.audit.miss)});
    openings.back().trajectory.copy(search_.trial_, {window_.first, end});
  }

  /// What an opening must cost less than. A short plan with gentle constraints is always cheaper,
  /// so the best whole one is solved in the same way.
  double cost_to_beat(Window window) {
    if (!is_solved()) return kInfinity;
    search_.trial_.copy(best_, window);
    const double cost = solve_roughly(window, false, kOpeningIterations).cost;
    return cost + cost_on_target(search_.trial_, window.end) - 2 * kSameCost * best_.magnitude;
  }

  /// Keeps the best few that differ from each other, in order.
  void keep_best(std::vector<Opening>& openings, std::size_t most) const {
    if (openings.empty()) return;
    std::ranges::sort(openings, {}, &Opening::magnitude);
    const double scale = openings[openings.size() / 2].magnitude;
    const auto rank = [&](const Opening& one) { return one.cost + scale * one.violation; };
    std::ranges::sort(openings, {}, rank);
    const auto repeats = std::ranges::unique(openings, [&](const Opening& a, const Opening& b) {
      return rank(b) - rank(a) <= kSameCost * scale;
    });
    openings.erase(repeats.begin(), repeats.end());
    if (openings.size() > most)
      openings.erase(openings.begin() + static_cast<std::ptrdiff_t>(most), openings.end());
  }

  void try_new_opening(Window window, std::size_t attempt, std::vector<Opening>& openings) {
    // Some begin shorter still, and so are greedier.
    const Window first = attempt % 3 == 2 ? part_of(window, random_.uniform(0.3, 0.7)) : window;
    const bool has_jumps = search_.guess(state_, first, search_.random_actions(first, random_),
                                         attempt == 1 ? Journey(window) : Journey());
    const Outcome outcome = solve_roughly(first, has_jumps, kOpeningIterations);
    note_opening(window.end,
                 first.end < window.end && outcome.cost < kInfinity
                     ? lengthen(first.end, window.end, window.size())
                     : outcome,
                 openings);
  }

  /// Keeps the beginning of one of the best, and guesses the rest anew.
  void try_variation(Window window, std::vector<Opening>& openings) {
    keep_best(openings, kMostOpenings);
    if (openings.empty()) return;
    const Trajectory& parent =
        openings[random_.index(std::min<std::size_t>(3, openings.size()))].trajectory;
    const std::size_t kept = part_of(window, random_.uniform(0.1, 0.8)).end;
    const Actions before = search_.actions_of(parent, kept);
    const Actions after = search_.random_actions({kept, window.end}, random_);
    const bool has_jumps = search_.guess(
        state_, window,
        [&](std::size_t k, In at) { return k < kept ? before(k, at) : after(k, at); }, {});
    note_opening(window.end, solve_roughly(window, has_jumps, kOpeningIterations), openings);
  }

  /// A solver stalls on a long plan of an unstable system, and each guess is dear. So this solves
  /// many short problems, and lengthens fewer and fewer of the best, as successive halving does.
  void try_openings() {
    if (search_.transcription_.formulation().goals().empty() ||
        search_.transcription_.deadline() > window_.end)
      return;
    Window window{window_.first, window_.first + opening_length()};
    if (window.size() < kShortestOpening) return;
    Work until = all_.used() + 2 * work_ / 5;
    std::vector<Opening> openings;
    double to_beat = cost_to_beat(window);
    const auto is_hopeless = [&](const Opening& one) { return one.cost > to_beat; };
    for (std::size_t attempt = 0;
         attempt < (aim_ == Aim::any ? kFirstOpenings : kMostOpenings) && all_.used() < until;
         ++attempt) {
      const WorkBudget own(work_ / 20);
      attempt >= kFirstOpenings&& attempt % 2 == 1 ? try_variation(window, openings)
                                                   : try_new_opening(window, attempt, openings);
      if (attempt == kFirstOpenings / 2 && std::ranges::all_of(openings, is_hopeless)) return;
    }
    for (const std::size_t most : {4, 2}) {
      std::erase_if(openings, is_hopeless);
      keep_best(openings, most);
      if (openings.empty()) return;
      window = part_of(window, kLengthening);
      to_beat = cost_to_beat(window);
      until = all_.used() + work_ * static_cast<Work>(most) / 16;
      for (const Opening& one : std::exchange(openings, {})) {
        search_.trial_.copy(one.trajectory, {window.first, one.end});
        note_opening(window.end, lengthen(one.end, window.end, window.size()), openings);
      }
      for (std::size_t attempt = 0; attempt < 3 * most && all_.used() < until; ++attempt)
        try_variation(window, openings);
    }
    std::erase_if(openings, is_hopeless);
    keep_best(openings, 1);
    if (openings.empty()) return;
    search_.trial_.copy(openings[0].trajectory, window);
    if (lengthen(window.end, window_.end, opening_length()).cost < kInfinity) solve_whole(false);
  }

  TrajectorySearch& search_;
  Trajectory& best_;
  In state_;
  Window window_;
  Aim aim_;
  Work work_;
  WorkBudget all_;
  Random random_{1};
  Outcome outcome_;
  int agreeing_ = 0;  ///< The guesses that came to the best cost again, and those that did not.
  int differing_ = 0;
};

TrajectorySearch::Outcome TrajectorySearch::search(Trajectory& best, bool is_known, In state,
                                                   Window window, Aim aim, Work work) {
  return Run(*this, best, state, window, aim, work).run(is_known);
}

}  // namespace calf
