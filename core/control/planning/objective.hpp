#pragma once

#include "core/control/analysis/stage_motion.hpp"
#include "core/control/planning/soft_limits.hpp"
#include "core/control/planning/soft_obstacles.hpp"
#include "core/control/problem/plan.hpp"

namespace calf {

/// What a plan is charged for the state in which it ends.
class TerminalCost {
 public:
  virtual ~TerminalCost() = default;
  virtual double value(In state) const = 0;

  /// Adds `weight` times its gradient, and times a positive semidefinite stand-in for its Hessian.
  virtual void add_expansion(In state, double weight, Out gradient, Out hessian) const = 0;
};

/// Something that a stage must keep between two bounds, on pain of half `stiffness` times the
/// squared violation. `size` is a large violation.
struct ConstraintRow {
  double value = 0;
  Limit bounds{};
  double size = 0;
  double stiffness = kInfinity;
};

/// A plan's dynamics to first order and its cost to second order, with a row for each stage. The
/// state's cost has a further row, for the plan's end. The soft constraints' penalty is not in the
/// cost.
struct Expansion {
  Expansion(const PlanningTask& task, std::size_t capacity);

  Numbers by_state;   ///< ∂x⁺/∂x
  Numbers by_action;  ///< ∂x⁺/∂u
  Numbers state_gradient;
  Numbers state_hessian;
  Numbers action_gradient;
  Numbers action_curvature;  ///< The diagonal.

  /// A stage has two constraint rows for each soft constraint, at its end and at its corner, some
  /// for the nearest obstacles, and one for each coupling of the actions.
  std::size_t rows = 0;
  std::vector<ConstraintRow> row_table;
  Numbers row_slopes;  ///< By the stage's state, and then its action.
};

/// A plan's loss: the running cost by the trapezoid rule, the terminal cost, and a penalty for
/// passing the soft constraints.
class Objective {
 public:
  /// `terminal` may be null.
  Objective(const PlanningTask& task, Integration integration, double discount,
            const TerminalCost* terminal);

  const PlanningTask& task() const { return task_; }
  const StageMotion& motion() const { return motion_; }

  bool has_terminal() const { return terminal_ != nullptr; }
  void weigh_terminal(double weight) { terminal_weight_ = weight; }

  /// Charges `weight` times the squared change of the first action from `action`.
  void resist_change_from(In action, double weight);

  /// Sets the soft constraints this much further in than usual, and at least `gap` from the
  /// obstacles.
  void keep_margins(In margins, double gap);

  SoftObstacles& obstacles() { return obstacles_; }

  /// Makes the soft constraints stiff enough for plans of about this cost. Zero, as at first,
  /// removes them.
  void stiffen_for(double cost) { expected_cost_ = cost; }
  double expected_cost() const { return expected_cost_; }
  bool is_constrained() const {
    return expected_cost_ > 0 && (!soft_limits_.empty() || !obstacles_.empty());
  }

  /// Whether a plan that has been rolled out runs into an obstacle.
  bool is_blocked(const Plan& plan) const;

  /// Fills in the plan's states and cost, from its first state and its actions, which are
  /// brought within the limits.
  double roll_out(Plan& plan) const;

  /// Like `roll_out`, but each of `plan`'s actions first gets the feedback of `reference`, and is
  /// brought within the limits. The two have the same stages.
  double track(const Plan& reference, Plan& plan) const;

  /// About a plan that has been rolled out.
  void expand(const Plan& plan, Expansion& expansion) const;

  /// The cost from each stage of such a plan to its end.
  void costs_to_go(const Plan& plan, Out costs) const;

 private:
  template <class BeforeStage>
  double integrate(Plan& plan, const BeforeStage& before_stage) const;
  double stiffness(double room) const;
  double penalty_of(const Plan& plan, std::size_t stage) const;
  void expand_rows(const Plan& plan, std::size_t stage, Expansion& expansion) const;
  double discount_over(int samples) const;

  const PlanningTask& task_;
  StageMotion motion_;
  const TerminalCost* terminal_;
  double terminal_weight_ = 1;
  double discount_;
  Vector last_action_;
  double change_weight_ = 0;
  std::vector<SoftLimit> soft_limits_;
  SoftObstacles obstacles_;
  double expected_cost_ = 0;

  /// With slow actuators a state may turn only this long after a stage's end, so its tangent there
  /// must keep the limits too.
  std::optional<double> overrun_;
};

}  // namespace calf
