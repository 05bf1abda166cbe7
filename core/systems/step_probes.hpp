// The places at which integration steps are tried, and what a step's error is measured by.
#pragma once

#include <calf/random.hpp>

#include "core/control/problem/motion.hpp"
#include "core/systems/equations.hpp"

namespace calf::systems {

struct Probe {
  Vector state;
  Vector action;
  double time = 0;
  /// For each state: its tolerance, or else a share of how far it moves. Infinite if it never does.
  Vector sizes{};
};

/// Gives the same probes each time. Nothing in them depends on a state's unit, or on a target that
/// has neither a weight nor a tolerance.
class StepProbes {
 public:
  static constexpr std::size_t kCount = 32;

  /// `longest` is the longest step in question.
  StepProbes(const Equations& equations, const SystemNumbers& numbers, const Stepper& stepper,
             double longest);

  /// A quarter lie at the target, a quarter at the start, and the rest between and around them.
  const std::vector<Probe>& all() const { return probes_; }

  /// The usual size of each state, over all the probes.
  const Vector& sizes() const { return sizes_; }

  /// One more at the target, but with a state at `bound`.
  Probe at_limit(std::size_t state, double bound);

 private:
  /// Where a held action takes the system, and how far each state strays on the way.
  struct Excursion {
    Vector end;
    Vector reach;
    bool is_finite = true;
  };

  Vector target_at(double time) const;
  Probe placed(std::size_t index);
  Excursion excursion(const Probe& probe, double step, int count) const;
  Excursion settled_excursion(const Probe& probe) const;
  void measure_free_states();
  void tighten_for_outputs(Probe& probe) const;

  const Equations& equations_;
  const SystemNumbers& numbers_;
  const Stepper& stepper_;
  double duration_;
  double longest_;
  Random random_{1};
  std::vector<Probe> probes_;
  Vector sizes_;
};

}  // namespace calf::systems
