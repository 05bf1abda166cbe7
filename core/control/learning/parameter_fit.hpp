#pragma once

#include <optional>

#include "core/control/learning/experience.hpp"
#include "core/control/learning/model_family.hpp"
#include "core/control/problem/scales.hpp"

namespace calf {

/// Finds the likeliest values of the given equations' own parameters, by Gauss–Newton steps. Each
/// state's error has a variance of its own, and the given values are the prior.
class ParameterFit {
 public:
  /// `by_chance` is the noise's part of a squared error in each state's rate.
  ParameterFit(const Task& given, const Scales& scales, In by_chance, ModelFamily family);

  /// The given one, until the steps speak clearly against it. `improve` may replace it.
  const Model& model() const { return fitted_ ? *fitted_ : given_.model(); }
  const DiscreteTime* discrete() const { return discrete_; }

  Vector next_state(const Step& step) const { return next_state(model(), step); }

  /// Whether the model changed.
  bool improve(const Experience& experience, int most_iterations);

 private:
  struct Trial {
    Numbers values;
    std::unique_ptr<Model> model;
    Numbers misses;  ///< In tolerances, a row for each step.
    double misfit = kInfinity;
  };

  Vector next_state(const Model& model, const Step& step) const;
  Numbers misses_of(const Model& model) const;
  Vector variances_of(In misses) const;
  double misfit_of(In misses, In values) const;
  bool explains_most(In misses) const;
  Trial trial_of(Numbers values) const;
  Numbers slopes_along(std::size_t parameter, const Trial& at);
  Numbers newton_step(const Trial& at, const Rows& slopes) const;
  std::optional<Trial> descend(const Trial& from);

  const Task& given_;
  Vector tolerances_;
  Vector least_variances_;
  ModelFamily family_;
  int substeps_;
  Numbers values_;
  Numbers spreads_;  ///< Of the prior. Zero while nothing shows what a given 0 is measured against.
  std::unique_ptr<Model> fitted_;
  const DiscreteTime* discrete_;
  std::vector<Step> steps_;  ///< These two are only for `improve`.
  double motion_ = 0;        ///< The length of all their changes of state, in tolerances.
};

}  // namespace calf
