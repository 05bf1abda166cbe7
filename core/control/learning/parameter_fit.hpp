#pragma once

#include <optional>

#include "core/control/learning/experience.hpp"
#include "core/control/learning/job.hpp"
#include "core/control/learning/model_family.hpp"
#include "core/control/problem/scales.hpp"

namespace calf {

/// Where the model ends up from the step's state, under its action and from its time.
Vector predict_step(const Stepper& stepper, const Step& step, double seconds, int substeps);

/// Estimates the equations' parameters by Gauss–Newton steps on the one-step prediction errors. It
/// is a maximum a posteriori estimate: the prior is Gaussian around the given values, and each
/// state's error has an unknown variance of its own.
class ParameterFit {
 public:
  /// A fit uses this many of the stored steps at most, evenly spaced.
  static constexpr std::size_t kMostSteps = 128;

  /// `noise_variances` are those of each state's rate.
  ParameterFit(const Task& given, const Scales& scales, In noise_variances, ModelFamily family);

  /// The model in use. It is the given one until `accept` replaces it.
  const Model& model() const { return model_of(current_); }
  const DiscreteTime* discrete() const { return discrete_; }
  const TimeVarying* varying() const { return varying_; }  ///< Null unless that one does vary.

  /// Looks for better parameters, on a copy of the steps that are stored when it starts.
  Job improve(const Experience& experience, int most_iterations);

  /// The model that `improve` found, or null if the one in use should stay.
  const Model* candidate() const { return candidate_ ? &model_of(*candidate_) : nullptr; }

  /// Puts the candidate to use.
  void accept();

  /// Sets the present instant of the fitted models. The given one follows its task.
  void set_time(double time);

  Vector next_state(const Stepper& stepper, const Step& step) const;

  /// Of `next_state`. A step evaluates the rates four times, and each rate is charged four units,
  /// which is what the acrobot's take.
  std::size_t work_to_predict() const {
    return 6 * Stepper(given_.model()).work_of_rates() * substeps_;
  }

 private:
  struct Estimate {
    Numbers values;
    std::unique_ptr<Model> model;
    Numbers errors;           ///< In tolerances, a row for each step.
    double loss = kInfinity;  ///< −2 log posterior, up to a constant.
  };

  const Model& model_of(const Estimate& estimate) const {
    return estimate.model ? *estimate.model : given_.model();
  }
  Job predict(const Model& model, Numbers& errors) const;
  Job evaluate(Estimate& estimate) const;
  Job differentiate(const Estimate& at, std::size_t parameter, Numbers& slopes);
  Job descend(const Estimate& from, Estimate& to);
  Vector variances_of(In errors) const;
  double loss_of(const Estimate& estimate) const;
  bool explains_most(In errors, In given_errors) const;
  Numbers newton_step(const Estimate& at, const Rows& slopes) const;

  const Task& given_;
  Vector tolerances_;
  Vector least_variances_;
  ModelFamily family_;
  int substeps_;
  /// The prior's standard deviations. For a given value of 0 it is 0 until its effect is measured.
  Numbers deviations_;
  Estimate current_;
  std::optional<Estimate> candidate_;
  const DiscreteTime* discrete_;
  const TimeVarying* varying_;
  double time_ = 0;
  Experience steps_;   ///< Those of the latest fit.
  double motion_ = 0;  ///< The norm of all their changes of state, in tolerances.
};

}  // namespace calf
