#pragma once

#include "plugins/agents/common/planning/objective.hpp"

namespace calf::agents {

/// Solves a plan's linear-quadratic model backwards in time, within the action limits.
class Riccati {
 public:
  Riccati(const KnownSystem& system, std::size_t capacity);

  /// Sets the plan's gains, and returns the fall in cost that the model expects from the steps.
  double solve(const Objective& objective, Plan& plan);

  /// The best change of a stage's action.
  In step(std::size_t stage) const { return row(steps_, stage, system_.actions()); }

  /// The gradient of the cost from that stage on, by the state there.
  In costate(std::size_t stage) const { return row(costates_, stage, system_.states()); }

 private:
  template <int N, int M>
  double sweep(Plan& plan);

  const KnownSystem& system_;
  Expansion expansion_;
  Numbers steps_;
  Numbers costates_;
};

}  // namespace calf::agents
