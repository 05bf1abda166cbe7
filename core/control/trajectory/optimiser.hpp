#pragma once

#include "core/control/trajectory/newton_step.hpp"

namespace calf {

/// Descends from a trajectory to a nearby minimum of the cost within the constraints. It is the
/// iterative linear-quadratic regulator on an augmented Lagrangian, with an interior-point method
/// for each step. It stops early, between two iterations, if the budget of work is spent.
class TrajectoryOptimiser {
 public:
  using Audit = Transcription::Audit;

  /// How a solve came out. Less is better.
  struct Outcome {
    Audit audit{kInfinity, kInfinity};
    double cost = kInfinity;

    bool is_better_than(const Outcome& other) const {
      return std::tuple(audit.breach, audit.miss, cost) <
             std::tuple(other.audit.breach, other.audit.miss, other.cost);
    }
  };

  struct Guess {
    bool has_jumps = false;
    /// If set, one round of so many iterations with gentle constraints will do.
    int rough_iterations = 0;
  };

  explicit TrajectoryOptimiser(const Transcription& transcription);

  /// After the transcription was posed anew.
  void begin() { step_.list_hard_rows(); }
  /// Keeps margins for a plant that strays this far from the model in a sample.
  void expect_errors(In mean_squares) { mean_squares_ = Vector(mean_squares); }

  /// From a guess that has been rolled out. It gives up once it clearly costs more than `to_beat`.
  Outcome solve(Trajectory& trajectory, Window window, Guess guess, double to_beat = kInfinity);

  /// Moves the window's start to `state`, by the trajectory's feedback. What follows the window is
  /// valued by what the trajectory knows of it, if it `looks_beyond`. False if that breaks a margin
  /// by much, or a constraint.
  bool restart(Trajectory& trajectory, Window window, In state, bool looks_beyond);
  /// Improves the window that was just restarted.
  Outcome refine(Trajectory& trajectory, int iterations);

  /// Of one iteration, for one sample.
  Work work_of_sample() const { return work_of_sample_; }
  void expect_work(Work of_sample) { work_of_sample_ = of_sample; }

 private:
  void set_window(const Trajectory& trajectory, Window window, bool looks_beyond);
  double stiffness_of(const Trajectory& trajectory, std::size_t row) const;
  double room_of(const Trajectory& trajectory, std::size_t k, std::size_t row, double slack) const;
  double jump_weight(const Trajectory& trajectory) const;
  double penalty_at(const Trajectory& trajectory, const Path& path, std::size_t k) const;
  void reprice(Trajectory& trajectory) const;
  void jump(const Trajectory& from, std::size_t k, double share);
  void roll_out(const Trajectory& from, In state, double share, double to_beat);
  void list_bounds(const Trajectory& trajectory);
  double find_step(Trajectory& trajectory, double settled);
  double search_line(Trajectory& trajectory, double least_share);
  Outcome enforce_constraints(Trajectory& trajectory, double to_beat);
  bool descend(Trajectory& trajectory, int iterations, double settled);
  bool remove_jumps(Trajectory& trajectory, double to_beat);
  void update_multipliers(Trajectory& trajectory);
  void keep_margins(const Trajectory& trajectory);

  const Transcription& transcription_;
  LocalModel model_{transcription_};
  NewtonStep step_{model_};
  Barrier barrier_;
  Path trial_;
  Series forces_;   ///< On each row in the latest step.
  Series spreads_;  ///< How far the plant's errors may move each row.
  std::vector<Spring> springs_;
  Numbers changes_;
  Vector mean_squares_;

  Window window_;
  Vector end_state_;           ///< Empty unless what follows the window is valued.
  double jump_stiffness_ = 0;  ///< Zero without jumps.
  double limit_share_ = 1;     ///< Of the stiffness, for one row.
  double goal_share_ = 1;
  Work work_of_sample_ = 1;
};

}  // namespace calf
