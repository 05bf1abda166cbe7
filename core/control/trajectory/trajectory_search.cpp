#include "core/control/trajectory/trajectory_search.hpp"

#include "core/control/trajectory/guesses.hpp"
#include "core/control/trajectory/openings.hpp"

namespace calf {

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
    constexpr int kMostGuesses = 40;
    Transcription& transcription = search_.transcription_;
    if (is_known) try_whole(actions_of(transcription, best_), 0);
    if (is_solved() && search_.had_one_optimum_) return outcome_;
    if (!is_done()) try_whole(nominal_actions(transcription), 0);
    // A cost like log(u) has no value at an action's limit.
    for (const double share : {0.5, 0.05, 0.95}) {
      if (outcome_.cost == kInfinity) try_whole(steady_actions(transcription, share), 0);
    }
    Openings openings(transcription, search_.optimiser_, search_.trial_, state_, window_, random_);
    if (!is_done() && openings.find(is_solved() ? &best_ : nullptr, work_, aim_ == Aim::any))
      solve_whole(false);
    for (int attempt = 0; attempt < kMostGuesses && !is_done(); ++attempt) {
      const double journey = attempt == 0 ? 0.3 : attempt % 2 == 0 ? random_.uniform(0.1, 1) : 0;
      try_whole(random_actions(transcription, window_, random_), window_.part(journey).size());
    }
    search_.had_one_optimum_ = is_solved() && agreeing_ > 0 && differing_ == 0;
    return outcome_;
  }

 private:
  bool is_solved() const { return outcome_.audit.is_feasible(); }

  /// Where there are several optima, or guesses are cheap, more of them must agree on the best.
  bool is_done() const {
    const int needed = (differing_ > 0 ? 4 : 1) + (all_.used() < work_ / 10 ? 1 : 0) +
                       (all_.used() < work_ / 3 ? 1 : 0) + (is_solved() ? 0 : 4);
    return agreeing_ >= needed || WorkBudget::is_spent() ||
           (is_solved() && (aim_ == Aim::any || all_.used() >= work_));
  }

  void try_whole(const Actions& actions, std::size_t journey) {
    solve_whole(
        roll_out_guess(search_.transcription_, state_, window_, actions, journey, search_.trial_));
  }

  void solve_whole(bool has_jumps) {
    Trajectory& trial = search_.trial_;
    const WorkBudget own(is_solved() ? std::max(work_ - all_.used(), work_ / 8) : work_);
    const Outcome found = search_.optimiser_.solve(trial, window_, {has_jumps},
                                                   is_solved() ? outcome_.cost : Outcome().cost);
    if (found.cost == kInfinity) return;
    const bool is_alike = std::abs(found.cost - outcome_.cost) <= kSameOptimum * trial.magnitude &&
                          found.audit.is_feasible() == is_solved();
    if (is_alike) ++agreeing_;
    if (!is_alike && outcome_.cost != kInfinity) ++differing_;
    if (!found.is_better_than(outcome_)) return;
    if (!is_alike) agreeing_ = 0;
    outcome_ = found;
    best_.copy(trial, window_);
    if (is_solved()) work_ = std::min(work_, kEnoughWork);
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
