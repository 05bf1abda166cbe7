#pragma once

#include "core/control/trajectory/optimiser.hpp"

namespace calf {

/// A solver stalls on a long plan of an unstable system, and each guess is dear. So this solves
/// many short problems, and lengthens fewer and fewer of the best, as successive halving does.
class Openings {
 public:
  /// It works in `trial`, and moves the transcription's deadline while it does.
  Openings(Transcription& transcription, TrajectoryOptimiser& optimiser, Trajectory& trial,
           In state, Window whole, Random& random)
      : transcription_(transcription),
        optimiser_(optimiser),
        trial_(trial),
        state_(state),
        whole_(whole),
        random_(random) {}

  /// True if it has left a guess for the whole window in the trial, which may beat `best`. That is
  /// null if there is none. It takes about `work`, or less if any guess will do.
  bool find(const Trajectory* best, Work work, bool takes_any);

 private:
  using Outcome = TrajectoryOptimiser::Outcome;

  struct Opening {
    Trajectory trajectory;
    std::size_t end;
    double cost;  ///< As if it were on the target from its end on.
    double violation;
  };

  Window first_window() const;
  double cost_on_target(std::size_t first) const;
  double cost_to_beat(const Trajectory* best, Window window);
  Outcome solve_roughly(Window window, bool has_jumps, int iterations);
  Outcome lengthen(std::size_t from, std::size_t to, std::size_t most);
  void note(std::size_t end, const Outcome& outcome);
  void keep_best(std::size_t most, double to_beat = kInfinity);
  void try_new(Window window, std::size_t attempt);
  void try_variation(Window window);

  Transcription& transcription_;
  TrajectoryOptimiser& optimiser_;
  Trajectory& trial_;
  In state_;
  Window whole_;
  Random& random_;
  std::vector<Opening> openings_;
};

}  // namespace calf
