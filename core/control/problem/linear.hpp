// What the model's linearization at the target tells.
#pragma once

#include <functional>
#include <optional>

#include "core/control/problem/scales.hpp"

namespace calf {

inline bool has_derived_policy(const Model& model) {
  return dynamic_cast<const ModelWithDerivedPolicy*>(&plain_model(model)) != nullptr;
}

struct Equilibrium {
  Vector hold;            ///< The action that comes nearest to holding the target itself.
  Vector error;           ///< Of the nearest state that can be held. A target may be rounded.
  Vector action;          ///< Holds that state.
  bool is_found = false;  ///< Within the target's tolerance, and within the action's limits.
  std::bitset<kMaxDimension> is_spent{};  ///< The spare actions that are best at a limit.
};

/// Further functions of the state that must be zero at rest.
using Conditions = std::function<Numbers(In state)>;

/// The equilibrium nearest to the error `aim`, which is zero for the target. If there is none at
/// the aim, it solves for the free states, from the start. Spare actions share the load at the
/// least cost.
Equilibrium find_equilibrium(const Task& task, const Scales& scales, In aim,
                             const Conditions& conditions = {});

/// What LQR must stabilize. The `controllable_part` leaves out what no action moves to first order.
/// That may be a conserved quantity, or a wheeled robot's way sideways, and only a trial can tell.
enum class Reach { all_states, controllable_part };

/// LQR about an equilibrium, at the sampling time. Its value is in the cost's units. Empty if the
/// linearization cannot be stabilized.
std::optional<LinearPolicy> derive_lqr(const Task& task, const Scales& scales,
                                       const Equilibrium& equilibrium,
                                       Reach reach = Reach::all_states);

/// The largest eigenvalues of ∂f/∂x, in 1/s.
struct Modes {
  double fastest = 0;
  double unstable_rate = 0;  ///< Of those that grow or swing, which the action must keep up with.
};

Modes modes_at(const Model& model, const Scales& scales, In state, In action);

}  // namespace calf
