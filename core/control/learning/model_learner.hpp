#pragma once

#include <optional>

#include "core/control/learning/contest.hpp"
#include "core/control/learning/evidence.hpp"
#include "core/control/learning/experience.hpp"
#include "core/control/learning/noise_floor.hpp"
#include "core/control/learning/parameter_fit.hpp"
#include "core/control/problem/task_with_model.hpp"

namespace calf {

/// Learns how the plant differs from the given model, or from nothing, as it moves.
class ModelLearner {
 public:
  /// It fits the parameters of `equations`, and adds terms for what is left. Without them it never
  /// evaluates the given dynamics.
  ModelLearner(const Task& given, std::optional<ModelFamily> equations);
  ModelLearner(const ModelLearner&) = delete;
  ModelLearner& operator=(const ModelLearner&) = delete;
  ~ModelLearner() = default;

  /// On the learned model, which changes only within the functions below.
  const Task& task() const { return task_; }

  /// Fits afresh to the stored steps, without the few that no smooth model explains.
  void begin_episode();

  void observe(const Step& step);

  /// In place of `observe`, for a step that is not to be learned from.
  void judge_prediction(const Step& step);

  /// Of the latest step, before it was learned from, in tolerances.
  double prediction_error() const { return prediction_error_; }

  /// Whether the model has so changed near the target that whatever was derived from it should be
  /// derived again. It says so once.
  bool take_revision();

  /// A model learned from nothing has to earn this. Until then `explore` should act.
  bool is_trusted() const {
    return uses_given_rates_ || (knows_journey_ && predicts_well_ && !is_resting_);
  }

  /// The nominal policy, at first with a dither that shows what each action does.
  void explore(In state, Out action);

  /// Holds a model learned from nothing to actions near those that it has seen, or the nominal
  /// policy's, since its terms may turn wild beyond them. True if the action was changed.
  bool temper(In state, Out action) const;

  const Experience& experience() const { return experience_; }

  /// Takes `experience().numbers()` of an earlier run at the same sampling time.
  void restore(In steps);

 private:
  /// A step as least squares sees it. Its terms are in `values_`.
  struct Lesson {
    Vector misses;
    Vector rates;
  };

  std::optional<Lesson> lesson_of(const Step& step);
  void remember(const Step& step, const Lesson& lesson);
  Vector nominal_action(In state) const;
  Vector unexplained(const Lesson& lesson) const;
  double tolerances_in(In change) const;
  bool fit_parameters(int most_iterations);
  void gather_evidence();
  void hold_contest_anew();
  void hold_contest_on_unseen_steps();
  void refit();
  void adopt();
  Numbers behaviour_near_target() const;

  const Task& given_;
  bool uses_given_rates_;
  Scales scales_;
  Terms terms_;
  NoiseFloor noise_;
  ParameterFit parameters_;
  Correction fitted_;
  Correction adopted_;  ///< Those rows of the fit that have predicted better than the given model.
  std::unique_ptr<Model> model_;
  TaskWithModel task_;
  Evidence evidence_;
  Experience experience_;
  std::vector<Limit> tried_;  ///< The range of each action in the stored steps.
  Random random_;
  Numbers values_;

  Contest contest_;
  Vector last_stored_;
  int stored_since_fit_ = 0;
  int missed_since_fit_ = 0;  ///< By the equations, since their parameters' last fit.
  int parameters_wait_ = 0;
  double expected_change_ = 0;
  bool follows_wild_step_ = false;
  bool has_news_ = false;  ///< Since the episode began.

  double prediction_error_ = 0;
  double recent_error_ = 0;  ///< Fading means of squares.
  double recent_change_ = 0;
  bool predicts_well_ = false;
  bool knows_journey_ = false;
  bool is_resting_ = false;  ///< At the target under `explore`, where any model predicts well.

  Numbers revised_behaviour_;
  bool is_changed_ = false;  ///< Since the last revision.
  std::int64_t step_ = 0;
  std::int64_t revision_due_ = 0;
};

}  // namespace calf
