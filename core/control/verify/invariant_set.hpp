#pragma once

#include "core/control/problem/problem.hpp"
#include "core/control/verify/terminal_set.hpp"

namespace calf {

/// A level set of LQR's value that interval arithmetic proves invariant under LQR, with the plant's
/// own integration. It lies within the limits, the actions' limits and the tolerance. It is empty
/// unless the model is Enclosable. Limits and equations need not repeat with an angle's whole
/// turns, so each turn that a roll-out comes to gets a proof of its own.
class InvariantSet final : public TerminalSet {
 public:
  InvariantSet(const ControlProblem& problem, const Scales& scales,
               const TerminalController& controller);

  bool exists() const { return first_radius_ > 0; }

  Policy policy() const override { return Policy::lqr; }
  double cost_from(In state, In error, double seconds_left) const override;

  /// The set is the x = center + radius·axes·z with ‖z‖ ≤ 1. From z, the cost of k samples is at
  /// most (√(k·resting) + √(transient·(‖z‖² + k·leak)))² + k·zones + last.
  struct Ellipsoid {
    Vector center;
    double radius = 0;  ///< Zero if nothing was proved.
    double resting = 0;
    double transient = 0;
    double leak = 0;
    double zones = 0;
    double last = 0;
  };

 private:
  Ellipsoid prove_about(In turns, double largest_radius) const;

  const ControlProblem& problem_;
  const Scales& scales_;
  const TerminalController& controller_;
  Numbers axes_;
  Numbers inverse_axes_;
  double first_radius_ = 0;
  mutable std::vector<std::pair<Vector, Ellipsoid>> proofs_;  ///< By each state's whole turns.
};

}  // namespace calf
