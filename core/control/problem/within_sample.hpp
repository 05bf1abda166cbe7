#pragma once

#include "core/control/problem/formulation.hpp"
#include "core/control/problem/timeline.hpp"
#include "core/control/vector.hpp"

namespace calf {

/// Formulation::evaluate after `substep` of the `substeps` of sample number `step`. The verifier
/// and the simulation share it.
///
/// A price or a limit may jump just as a sample begins or ends. The sample has what holds within
/// it, so its ends are taken a little inside. The state at its end must also keep the new limit.
inline double evaluate_within(const Formulation& formulation, const Timeline& timeline,
                              std::int64_t step, int substep, int substeps, In state, In action,
                              Out slacks) {
  constexpr double kInside = 1e-13;
  const double time = timeline.time_within(step, substep, substeps);
  if (substeps == 1 || substep < substeps) {
    return formulation.evaluate(state, action,
                                substeps > 1 && substep == 0 ? time * (1 + kInside) : time, slacks);
  }
  const double cost = formulation.evaluate(state, action, time * (1 - kInside), slacks);
  const std::span<const Formulation::Bound> bounds = formulation.bounds();
  if (std::ranges::all_of(bounds, &Formulation::Bound::uses_action)) return cost;
  std::array<double, Formulation::kMostRows> at_end;
  formulation.evaluate(state, action, time, at_end);
  for (std::size_t j = 0; j < bounds.size(); ++j) {
    if (!bounds[j].uses_action && !(at_end[j] >= slacks[j])) slacks[j] = at_end[j];
  }
  return cost;
}

}  // namespace calf
