#pragma once

#include "core/control/trajectory/optimiser.hpp"

namespace calf {

/// Looks for the best trajectory from several guesses, since a local solver cannot add a manoeuvre.
class TrajectorySearch {
 public:
  using Outcome = TrajectoryOptimiser::Outcome;
  /// With `any` the first feasible trajectory will do.
  enum class Aim { best, any };

  /// Once it has a feasible trajectory, no search does much more than this.
  static constexpr Work kEnoughWork = 2600 * kMillisecond;

  TrajectorySearch(Transcription& transcription, TrajectoryOptimiser& optimiser)
      : transcription_(transcription),
        optimiser_(optimiser),
        trial_(transcription.make_trajectory()) {}

  /// Leaves the best in `best`, whose own actions and feedback are the first guess if it
  /// `is_known`. It goes on until guesses agree, or it has done `work` and has a feasible one.
  Outcome search(Trajectory& best, bool is_known, In state, Window window, Aim aim, Work work);

 private:
  class Run;

  Transcription& transcription_;
  TrajectoryOptimiser& optimiser_;
  Trajectory trial_;
  bool had_one_optimum_ = false;  ///< Then the next search takes what its first guess leads to.
};

}  // namespace calf
