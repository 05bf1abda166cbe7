#pragma once

#include <optional>

#include "core/control/learning/experience.hpp"
#include "core/control/learning/noise_floor.hpp"
#include "core/control/learning/parameter_fit.hpp"
#include "core/control/learning/regression.hpp"
#include "core/control/learning/validation.hpp"
#include "core/control/problem/task_with_model.hpp"

namespace calf {

/// Online system identification: corrects the given model from the plant's steps, or learns a model
/// from the steps alone.
class ModelLearner {
 public:
  /// It fits the parameters of `equations`, and adds terms for what is left. Without them it never
  /// evaluates the given dynamics.
  ModelLearner(const Task& given, std::optional<ModelFamily> equations);
  ModelLearner(const ModelLearner&) = delete;
  ModelLearner& operator=(const ModelLearner&) = delete;
  ~ModelLearner() = default;

  /// The task on the learned model, which changes only in `begin_episode`, `observe` and `restore`.
  const Task& task() const { return task_; }

  /// Finishes any refit, and fits again to the stored steps without their outliers. Its work is not
  /// limited. `time` is later than 0 where it joins an episode that is under way.
  void begin_episode(double time = 0);

  /// Stores the step, and goes on with the refit that is under way or due. The previous model stays
  /// in use until that is done. `taken` is the others' work on the last decision. Returns its own.
  Work observe(const Step& step, Work taken = 0);

  /// In place of `observe`, for a step that is not to be learned from.
  void judge_prediction(const Step& step);

  /// Of the latest step, before it was learned from, in tolerances.
  double prediction_error() const { return prediction_error_; }

  /// Whether the model has so changed near the target that whatever was derived from it should be
  /// derived again. It says so once.
  bool take_revision();

  /// Whether the model is good enough to plan with. While it is not, `explore` should act.
  bool is_trusted() const {
    return has_equations_ || (has_explored_ && predicts_well_ && !is_resting_);
  }

  /// The nominal policy, at first with a dither that shows what each action does.
  void explore(In state, Out action);

  /// Without equations, clamps the action to a little beyond the explored range, since polynomials
  /// extrapolate badly. The nominal policy's action is always allowed. True if it was changed.
  bool temper(In state, Out action) const;

  const Experience& experience() const { return experience_; }

  /// Takes `experience().numbers()` of an earlier run at the same sampling time, and its
  /// `times()`. Without those, the steps serve only for equations that do not vary with time.
  void restore(In steps, In times = {});

 private:
  /// A step as a sample for the regression. The terms' values at it are in `term_values_`.
  struct RegressionSample {
    Vector residuals;  ///< The observed rates less those of the equations.
    Vector rates;
  };

  std::optional<RegressionSample> sample_of(const Step& step, const Model& equations);
  std::size_t work_of_sample() const;
  Vector errors_with(const Correction& correction, const RegressionSample& sample) const;
  double norm_in_tolerances(In change) const;
  void score_and_store(const Step& step);
  void store(const Step& step, const RegressionSample& sample);
  Job refit(int parameter_iterations);
  Job accumulate(const Model& equations, std::size_t first);
  Job validate(const Model& equations, const Correction& correction, std::size_t first,
               ModelValidation& validation);
  void refit_without_outliers();
  void use_validated_terms();
  void judge_rest(const Step& step, bool was_trusted);
  Vector nominal_action(In state) const;
  Numbers linearization_at_target() const;

  const Task& given_;
  bool has_equations_;
  bool is_discrete_;
  Scales scales_;
  Vector center_;  ///< A state near which the system works.
  Terms terms_;
  NoiseFloor noise_;
  ParameterFit parameters_;
  Correction fitted_;
  Correction in_use_;  ///< The rows of `fitted_` that have passed validation.
  std::unique_ptr<Model> model_;
  TaskWithModel task_;
  Regression regression_;        ///< On the residuals of the parameters in use.
  Regression refit_regression_;  ///< A refit's own, to which `observe` adds nothing.
  ModelValidation validation_;
  Experience experience_;
  std::vector<Limit> explored_;  ///< The range of each action in the stored steps.
  Random random_;
  Numbers term_values_;

  Vector last_stored_;
  bool follows_outlier_ = false;
  bool has_new_steps_ = false;  ///< Since the episode began.
  std::size_t stored_since_fit_ = 0;
  bool are_terms_due_ = false;
  /// The steps that the equations have mispredicted since their parameters' last fit began, and how
  /// many of them may pass before the next.
  std::size_t mispredicted_ = 0;
  std::size_t parameters_wait_ = 0;

  double prediction_error_ = 0;
  double expected_change_ = 0;
  double recent_error_ = 0;  ///< These two are exponential moving averages of squares.
  double recent_change_ = 0;
  bool predicts_well_ = false;
  bool has_explored_ = false;  ///< `explore` has reached the target, or has had an episode.
  bool is_resting_ = false;    ///< At the target under `explore`, where any model predicts well.

  Numbers revised_linearization_;
  bool is_changed_ = false;  ///< Since the last revision.
  std::size_t step_ = 0;
  std::size_t revision_due_ = 0;

  Job refit_;  ///< Last, since it refers to the other members.
};

}  // namespace calf
