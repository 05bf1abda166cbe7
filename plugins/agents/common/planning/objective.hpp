#pragma once

#include "plugins/agents/common/known_system.hpp"
#include "plugins/agents/common/planning/plan.hpp"

namespace calf::agents {

/// What a plan is charged for the state in which it ends.
class TerminalCost {
 public:
  virtual ~TerminalCost() = default;
  virtual double value(In state) const = 0;

  /// Adds `weight` times its gradient, and times a positive semidefinite stand-in for its Hessian.
  virtual void add_expansion(In state, double weight, Out gradient, Out hessian) const = 0;
};

/// A plan's dynamics to first order and its cost to second order, with a row for each stage. The
/// state's cost has a further row, for the plan's end.
struct Expansion {
  Expansion(const KnownSystem& system, std::size_t capacity);

  Numbers by_state;   ///< ∂x⁺/∂x
  Numbers by_action;  ///< ∂x⁺/∂u
  Numbers state_gradient;
  Numbers state_hessian;
  Numbers action_gradient;
  Numbers action_curvature;  ///< The diagonal.
};

/// The actor's loss: the running cost along a plan, by the trapezoid rule, plus the terminal cost.
/// A stage is one step of the midpoint method, or of Euler's.
class Objective {
 public:
  /// `terminal` may be null.
  Objective(const KnownSystem& system, const Options& options, const TerminalCost* terminal,
            double terminal_weight = 1);

  const KnownSystem& system() const { return system_; }

  /// Charges `weight` times the squared change of the first action from `action`.
  void resist_change_from(In action, double weight);

  /// Fills in the plan's states and cost, from its first state and its actions as they stand.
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
  void linearize_stage(In state, In action, double seconds, Out by_state, Out by_action) const;
  double discount_over(int samples) const;

  const KnownSystem& system_;
  const TerminalCost* terminal_;
  double terminal_weight_;
  bool euler_;
  double discount_;
  Vector last_action_;
  double change_weight_ = 0;
};

}  // namespace calf::agents
