// What the model's linearization at the target tells.
#pragma once

#include <optional>

#include "core/control/problem/scales.hpp"

namespace calf {

struct Equilibrium {
  Vector hold;            ///< The action that comes nearest to holding the target itself.
  Vector error;           ///< Of the nearest state that can be held. A target may be rounded.
  Vector action;          ///< Holds that state.
  bool is_found = false;  ///< Within the target's tolerance, and within the action's limits.
};

/// The equilibrium nearest to the error `aim`, which is zero for the target.
Equilibrium find_equilibrium(const Task& task, const Scales& scales, In aim);

/// LQR about an equilibrium, at the sampling time. Its value is in the cost's units. Empty if the
/// linearization cannot be stabilized.
std::optional<LinearPolicy> derive_lqr(const Task& task, const Scales& scales,
                                       const Equilibrium& equilibrium);

/// The largest eigenvalues of ∂f/∂x, in 1/s.
struct Modes {
  double fastest = 0;
  double unstable_rate = 0;  ///< Of those that grow or swing, which the action must keep up with.
};

Modes modes_at(const Model& model, const Scales& scales, In state, In action);

}  // namespace calf
