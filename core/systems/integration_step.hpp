#pragma once

#include "core/systems/equations.hpp"
#include "core/systems/numbers.hpp"

namespace calf::systems {

struct IntegrationStep {
  double seconds = 0;
  Numbers tolerances;  ///< Those of SplitsSteps, which has one for every state that moves.
  std::size_t fastest_state = 0;  ///< The one that a longer step would get most wrong.
};

/// The longest step, up to half a sample, at which the Runge–Kutta method errs by a negligible
/// share of the tolerance, in the region that the start, the target and the limits mark out. A
/// state without a tolerance is measured by how far it moves.
IntegrationStep integration_step(const Equations& equations, const SystemNumbers& numbers);

/// While one exists, `integration_step` on this thread gives the step of `like` without searching.
/// The search is most of the work of making a model, and is wasted where the caller has its own
/// step.
class KnownIntegrationStep {
 public:
  explicit KnownIntegrationStep(const Model& like);
  ~KnownIntegrationStep();
  KnownIntegrationStep(const KnownIntegrationStep&) = delete;
  KnownIntegrationStep& operator=(const KnownIntegrationStep&) = delete;

 private:
  const Model* outer_;
};

}  // namespace calf::systems
