// A derived policy for equations that jump at the target, as they do with dry friction. LQR's small
// actions cannot move a body that sticks, and a stiff policy would go on pushing at one that is
// home. So a stiff one brings it home, and LQR keeps it there.
#pragma once

#include "core/control/problem/linear.hpp"

namespace calf {

/// Optional, for a ModelWithDerivedPolicy that can take the stiff policy too.
class MayStick {
 public:
  virtual ~MayStick() = default;

  /// Gives that policy's action, unless it has none or the error is within half of the tolerance.
  bool breaks_away(const Model& model, In error, Out action) const;

  std::optional<LinearPolicy> breakaway;
};

inline bool sticks(const Model& model) {
  const auto* sticky = dynamic_cast<const MayStick*>(&model);
  return sticky && sticky->breakaway;
}

/// Whether a rate that matters jumps at the equilibrium.
bool jumps_at(const Task& task, const Scales& scales, const Equilibrium& equilibrium);

/// LQR on the model's own slopes, which leave the jumps out.
std::optional<LinearPolicy> lqr_between_jumps(const Task& task, const Scales& scales,
                                              const Equilibrium& equilibrium);

/// Of such regulators with ever higher weights, the one that comes home most cheaply on the true
/// equations. Empty if none does from a few tolerances away.
std::optional<LinearPolicy> find_breakaway(const Task& task, const Scales& scales,
                                           const Equilibrium& equilibrium);

}  // namespace calf
