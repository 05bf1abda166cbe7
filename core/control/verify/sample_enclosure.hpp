#pragma once

#include "core/control/problem/problem.hpp"

namespace calf {

/// A quantity as a function of z in the unit ball: for each z it lies in constant + slopes·z.
struct AffineForm {
  AffineForm(Interval value, std::size_t size) : constant(value), slopes(size) {}

  /// this += factor·other
  AffineForm& add(Interval factor, const AffineForm& other);
  Interval range() const;

  Interval constant;
  Intervals slopes;
};

using AffineForms = std::vector<AffineForm>;

/// Motion::advance for a whole set of states and actions at once, step for step.
struct SampleEnclosure {
  /// Empty unless all of the set keeps the limits throughout, and no step of it is split.
  static std::optional<SampleEnclosure> of(const ControlProblem& problem, const Scales& scales,
                                           AffineForms state, const AffineForms& command,
                                           double seconds);

  std::vector<AffineForms> states;  ///< At the start, and after each of the plant's steps.
};

}  // namespace calf
