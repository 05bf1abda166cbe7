#pragma once

#include "core/control/learning/experience.hpp"

namespace calf {

/// Model validation: compares the fitted terms' prediction errors with those of two baselines. One
/// is the equations alone. The other is the persistence forecast, that each rate stays as it was.
/// Persistence is best on a plant that lags, where a function of the state can imitate the lag on
/// one trajectory but is wrong on others.
class ModelValidation {
 public:
  ModelValidation(In tolerances, In noise_variances, double sampling_time);

  /// Updates the persistence forecast. Call it for every step, before `score`.
  void follow(const Step& step);

  /// Takes the errors in each rate, of the equations alone and with the terms.
  void score(In without_terms, In with_terms);
  void clear_scores() { scores_ = {}; }
  void copy_scores(const ModelValidation& other) { scores_ = other.scores_; }

  /// Records whether the terms now beat both baselines. Call it after scoring a step that they were
  /// not fitted to.
  void count_test();

  /// Terms that failed too many of those tests are rejected until the next review. They would
  /// otherwise pass on a trajectory to which they are overfitted.
  void review_tests();

  /// Whether the terms for this state's rate should be used.
  bool accepts(std::size_t state) const;

 private:
  /// Sums of squared errors, with exponential forgetting.
  struct Score {
    double steps = 0;
    double without_terms = 0;
    double with_terms = 0;
    double persistence = 0;
  };

  bool beats_baselines() const;

  Vector tolerances_;
  Vector noise_variances_;
  double sampling_time_;
  std::array<Score, kMaxDimension> scores_{};
  double tests_ = 0;
  double tests_passed_ = 0;
  bool is_rejected_ = false;
  Vector last_state_;
  Vector last_rates_;
  Vector persistence_errors_;  ///< Empty if the latest step did not follow the one before.
};

}  // namespace calf
