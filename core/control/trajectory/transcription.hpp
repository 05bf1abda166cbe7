#pragma once

#include <calf/random.hpp>

#include "core/control/problem/problem.hpp"
#include "core/control/trajectory/trajectory.hpp"

namespace calf {

/// A planned task as an optimiser sees it: for each sample the next state, the cost, and the slacks
/// of some constraint rows. It also has a size for each quantity, so that no unit matters.
class Transcription {
 public:
  /// `exact` is the plant's own arithmetic. `rough` never splits a step, and `coarse` takes as few
  /// as will do for slopes.
  enum class Precision { exact, rough, coarse };
  /// Where in a sample a row is taken.
  enum Point : int { start, middle, end };

  /// A side of a state's limits, a Formulation's bound, a gap to the obstacles, or a side of a
  /// tolerance.
  struct Constraint {
    enum class Kind { low, high, bound, obstacle, goal } kind;
    std::size_t index;
    double size = 1;   ///< A large violation.
    double inset = 0;  ///< The least slack to aim for.
  };

  struct Row {
    std::size_t constraint;
    Point point;
    std::optional<std::size_t> other_side{};  ///< The row of the same limit's other end.
  };

  /// What the plant's own arithmetic and the verifier's checks make of a path.
  struct Audit {
    double breach = 0;             ///< The worst violation of a limit, in its size.
    double miss = 0;               ///< Likewise of the tolerance, from the deadline on.
    std::size_t worst_breach = 0;  ///< The constraints that are at fault.
    std::size_t worst_miss = 0;

    bool is_feasible() const { return breach == 0 && miss == 0; }
  };

  Transcription(const Task& task, const Scales& scales);

  /// For a plan from `state` at sample `first`, which must be home from sample `deadline` on.
  void pose(In state, std::size_t first, std::size_t deadline);
  /// With a deadline past the end, it need not arrive.
  void set_deadline(std::size_t deadline) { deadline_ = deadline; }

  std::size_t deadline() const { return deadline_; }

  const ControlProblem& problem() const { return problem_; }
  const Formulation& formulation() const { return formulation_; }
  std::size_t samples() const { return static_cast<std::size_t>(problem_.timeline().steps); }
  double time_of(std::size_t k) const {
    return problem_.timeline().time_of(static_cast<std::int64_t>(k));
  }
  std::size_t states() const { return n_; }
  std::size_t plain_states() const { return problem_.plain_states(); }
  std::size_t actions() const { return m_; }
  /// Of each state, and then of each action.
  In sizes() const { return sizes_; }

  std::span<const Row> rows() const { return rows_; }
  /// The tolerances' rows come last, and count from the deadline on.
  std::size_t rows_at(std::size_t k) const {
    return k + 1 >= deadline_ ? rows_.size() : path_rows_;
  }
  const Constraint& constraint_of(std::size_t row) const {
    return constraints_[rows_[row].constraint];
  }
  /// The least slack for a row to aim for, given all the slacks of its sample. Limits that move may
  /// leave little room between them, or none.
  double inset_of(std::size_t row, In slacks) const {
    const std::optional<std::size_t> other = rows_[row].other_side;
    const double inset = constraint_of(row).inset;
    return other ? std::clamp((slacks[row] + slacks[*other]) / 4, 0.0, inset) : inset;
  }
  /// Where such limits on an action meet, only an exact value keeps both. So this moves an action
  /// that is all but at zero, or at one of its own limits, onto it.
  void snap(In slacks, Out action) const;
  std::string name_of(std::size_t constraint) const;
  Trajectory make_trajectory() const { return {samples(), n_, m_, rows_.size()}; }
  bool is_coarse_exact() const { return coarse_->substeps() == exact_.substeps(); }

  /// Moves through sample k, and returns its cost. `halfway` may be empty.
  double advance(std::size_t k, Precision precision, Out state, In action, Out slacks,
                 Out halfway = {}) const;
  /// The state at the target as it is at sample k. States with no part in the goal or the cost
  /// keep their values, and an angle its turn.
  Vector aim_from(In state, std::size_t k) const;
  bool is_aimed(std::size_t state) const { return is_aimed_[state]; }
  Vector free_action(In state, std::size_t k) const;

  /// Rolls the path's actions out again. Where a constraint comes nearer between the rows' points
  /// than at them, it raises their margins by as much.
  Audit audit(Trajectory& trajectory, Window window) const;

 private:
  void list_constraints();
  void pair_rows();
  void measure_sizes(In state, std::size_t first);
  void probe(In state, std::size_t first, Random& random, Out reach);
  Numbers changes_of_rows(In state, std::size_t first) const;
  void measure_constraints(In state, std::size_t first);
  void choose_coarse_steps(In state, std::size_t first);
  void take_slacks(Point point, In state, In bounds, Out slacks) const;
  double least_slack(const Constraint& constraint, const Constraints::Check& check,
                     double at_points) const;

  const Task& task_;
  ControlProblem problem_;
  const Formulation& formulation_ = *problem_.formulation();
  std::size_t n_ = task_.model().state_size();
  std::size_t m_ = task_.model().action_size();
  Motion exact_{task_};
  Motion rough_{task_, Stepping::rough};
  std::optional<Motion> coarse_;
  Surroundings surroundings_{task_.model()};
  std::vector<Constraint> constraints_;
  std::vector<Row> rows_;
  std::size_t path_rows_ = 0;
  std::size_t deadline_ = 0;
  Numbers sizes_;
  std::vector<bool> is_aimed_;
};

}  // namespace calf
