#pragma once

#include "plugins/agents/common/critic/approximator.hpp"

namespace calf::agents {

/// The paper's w: a whole set of the critic's weights, which stays as it is while learning goes on.
struct CriticWeights {
  explicit CriticWeights(const Approximator& approximator) { copy(approximator); }

  void copy(const Approximator& approximator) {
    inner.assign(approximator.inner_weights().begin(), approximator.inner_weights().end());
    outer.assign(approximator.weights().begin(), approximator.weights().end());
  }

  double value(const Approximator& approximator, In error) const {
    return approximator.value(inner, outer, error);
  }

  /// Scales them so that the critic is `level` at `error`. False if no finite factor does.
  bool scale_to(const Approximator& approximator, In error, double level) {
    const double factor = level / value(approximator, error);
    if (!finite_positive(factor)) return false;
    scale(outer, factor);
    return all_finite(outer);
  }

  Numbers inner;
  Numbers outer;
};

}  // namespace calf::agents
