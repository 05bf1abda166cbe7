#include "core/control/learning/model_learner.hpp"

#include <utility>

#include "core/control/learning/learned_model.hpp"

namespace calf {
namespace {

constexpr std::uint64_t kStream = 0x1ea2;
constexpr double kSmoothing = 0.25;  // The latest step's weight in the moving averages.

// Errors relative to the quantity itself.
constexpr double kNotableError = 0.02;
constexpr double kTrustedError = 0.1;
constexpr double kDistrustedError = 0.3;

// Errors in tolerances.
constexpr double kNegligibleError = 1e-4;
constexpr double kHarmlessError = 0.05;

constexpr double kOutlierFactor = 3;  // Times the usual size.
constexpr double kOutlierShare = 0.03;
constexpr std::size_t kStepsBetweenFits = 16;
constexpr std::size_t kLongestRevisionWait = 64;
constexpr int kIterationsInEpisode = 3;
constexpr int kIterationsAtReset = 12;
constexpr std::size_t kDitheredSteps = 24;
constexpr double kDither = 0.05;         // Of an action's range.
constexpr double kExtrapolation = 0.25;  // Of the explored range.

Vector between(In a, In b) {
  Vector middle(a);
  for (std::size_t i = 0; i < a.size(); ++i) middle[i] = (a[i] + b[i]) / 2;
  return middle;
}

Vector difference(In a, In b) {
  Vector gap(a);
  add_scaled(gap, -1, b);
  return gap;
}

/// The target. In a planned task a state without a weight may never be near it, or have no rates
/// there, so its start stands in.
Vector center_of(const Task& task) {
  Vector center(task.target());
  for (std::size_t i = 0; formulation_of(task) && i < center.size(); ++i) {
    if (task.cost_weights()[i] == 0) center[i] = task.start()[i];
  }
  return center;
}

}  // namespace

ModelLearner::ModelLearner(const Task& given, std::optional<ModelFamily> equations)
    : given_(given),
      has_equations_(equations.has_value()),
      is_discrete_(as_discrete(given.model()) != nullptr),
      scales_(given),
      center_(center_of(given)),
      terms_(given, scales_, center_, has_equations_),
      noise_(given, scales_.state_tolerance),
      parameters_(given, scales_, noise_.long_run_variance,
                  std::move(equations).value_or(ModelFamily())),
      fitted_(given.model().state_size()),
      in_use_(fitted_),
      model_(make_learned_model(given, has_equations_ ? &parameters_ : nullptr, terms_, in_use_)),
      task_(given, *model_),
      regression_(terms_, fitted_.size()),
      refit_regression_(regression_),
      validation_(scales_.state_tolerance, noise_.variance, given.sampling_time()),
      experience_(fitted_.size(), model_->action_size()),
      explored_(model_->action_size(), {kInfinity, -kInfinity}),
      random_(given.seed(), kStream),
      term_values_(terms_.size()),
      last_stored_(center_),
      revised_linearization_(linearization_at_target()) {}

double ModelLearner::norm_in_tolerances(In change) const {
  double squares = 0;
  for (std::size_t i = 0; i < change.size(); ++i)
    squares += square(change[i] / scales_.state_tolerance[i]);
  return std::sqrt(squares);
}

/// With x̂ the equations' prediction of the next state x′, the residual is (x′ − x̂)/Δt. In
/// continuous time the terms are evaluated at the midpoint, and f((x + x′)/2) − f((x + x̂)/2) is
/// subtracted, since the equations f account for that part. On a plant that obeys them it is
/// exactly zero.
std::optional<ModelLearner::RegressionSample> ModelLearner::sample_of(const Step& step,
                                                                      const Model& equations) {
  const Vector middle = is_discrete_ ? Vector(step.state) : between(step.state, step.next);
  const double time = step.time + (is_discrete_ ? 0 : given_.sampling_time() / 2);
  Vector expected(step.state);
  Vector given_rates(middle.size());
  if (has_equations_) {
    expected = parameters_.next_state(Stepper(equations), step);
    rates_at(equations, time, middle, step.action, given_rates);
  }
  RegressionSample sample{difference(step.next, expected), difference(step.next, step.state)};
  scale(sample.residuals, 1 / given_.sampling_time());
  scale(sample.rates, 1 / given_.sampling_time());
  if (has_equations_ && !is_discrete_) {
    Vector expected_rates(middle.size());
    rates_at(equations, time, between(step.state, expected), step.action, expected_rates);
    add_scaled(sample.residuals, -1, difference(given_rates, expected_rates));
  }
  terms_.evaluate(middle, step.action, given_rates, term_values_);
  if (!std::isfinite(dot(term_values_, term_values_) + dot(sample.residuals, sample.residuals)))
    return std::nullopt;
  return sample;
}

std::size_t ModelLearner::work_of_sample() const {
  return 2 * parameters_.work_to_predict() + terms_.size();
}

void ModelLearner::store(const Step& step, const RegressionSample& sample) {
  experience_.add(step);
  regression_.add(term_values_, sample.residuals, sample.rates);
  has_new_steps_ = true;
  for (std::size_t a = 0; a < explored_.size(); ++a) {
    explored_[a] = {std::min(explored_[a].low, step.action[a]),
                    std::max(explored_[a].high, step.action[a])};
  }
}

Vector ModelLearner::errors_with(const Correction& correction,
                                 const RegressionSample& sample) const {
  Vector errors = sample.residuals;
  for (std::size_t i = 0; i < errors.size(); ++i) {
    for (const auto& [term, coefficient] : correction[i])
      errors[i] -= coefficient * term_values_[term];
  }
  return errors;
}

void ModelLearner::judge_prediction(const Step& step) {
  const bool was_trusted = is_trusted();
  const double seconds = given_.sampling_time();
  parameters_.set_time(step.time + seconds);
  const Vector expected =
      predict_step(Stepper(*model_), step, seconds, substeps_of(*model_, seconds));
  const double change = norm_in_tolerances(difference(step.next, step.state));
  expected_change_ = norm_in_tolerances(difference(expected, step.state));
  prediction_error_ = norm_in_tolerances(difference(step.next, expected));
  if (!std::isfinite(prediction_error_)) prediction_error_ = change;
  recent_error_ += kSmoothing * (square(prediction_error_) - recent_error_);
  recent_change_ += kSmoothing * (square(change) - recent_change_);

  double harmless = square(kHarmlessError);
  for (std::size_t i = 0; i < expected.size(); ++i) {
    harmless += noise_.variance[i] *
                square(kOutlierFactor * given_.sampling_time() / scales_.state_tolerance[i]);
  }
  const double share = predicts_well_ ? kDistrustedError : kTrustedError;
  predicts_well_ = experience_.size() >= kDitheredSteps &&
                   recent_error_ <= square(share) * recent_change_ + harmless;
  judge_rest(step, was_trusted);
}

/// A planned task's state may be home and yet move, as its target does or as it has none.
void ModelLearner::judge_rest(const Step& step, bool was_trusted) {
  is_resting_ = false;
  if (was_trusted) return;
  const Formulation* planned = formulation_of(given_);
  Vector error(step.next.size());
  given_.error(step.next, error);
  const bool is_home = planned ? planned->is_home(step.next, step.time + given_.sampling_time())
                               : model_->arrived(error);
  is_resting_ = is_home && (!planned || recent_change_ <= square(kHarmlessError));
  has_explored_ = has_explored_ || is_home;
}

Work ModelLearner::observe(const Step& step, Work taken) {
  ++step_;
  const double usual = predicts_well_ ? std::sqrt(recent_change_) : kInfinity;
  judge_prediction(step);
  // A wrong reading spoils the step to it and the step from it, so both are left out. A lasting
  // change ends `predicts_well_`, and then no step counts as an outlier.
  const bool is_outlier =
      prediction_error_ > std::max(1.0, kOutlierFactor * std::max(usual, expected_change_));
  if (!std::exchange(follows_outlier_, is_outlier) && !is_outlier) score_and_store(step);

  const bool are_parameters_due = mispredicted_ > parameters_wait_;
  if (refit_.is_done() && (are_parameters_due || are_terms_due_))
    refit_ = refit(are_parameters_due ? kIterationsInEpisode : 0);
  // However busy the others are, the refit moves on: a better model is what gives them rest.
  const Work work = refit_.run(std::clamp(2 * kShare - taken, kShare / 2, 3 * kShare / 4));
  use_validated_terms();
  return work;
}

void ModelLearner::score_and_store(const Step& step) {
  validation_.follow(step);
  // A system at rest would fill the store with copies of one step.
  const double change = norm_in_tolerances(difference(step.next, step.state));
  const bool is_notable = prediction_error_ > kNotableError * change + kNegligibleError;
  if (!is_notable && norm_in_tolerances(difference(step.next, last_stored_)) < 1 &&
      (has_equations_ || experience_.size() >= kDitheredSteps)) {
    return;
  }
  const auto sample = sample_of(step, parameters_.model());
  if (!sample) return;

  validation_.score(sample->residuals, errors_with(fitted_, *sample));
  validation_.count_test();
  // Errors made before there were any terms must not count against the first ones.
  if (std::ranges::all_of(fitted_, &std::vector<Weighted>::empty)) validation_.clear_scores();
  store(step, *sample);
  last_stored_ = Vector(step.next);
  if (norm_in_tolerances(sample->residuals) * given_.sampling_time() > kNegligibleError)
    ++mispredicted_;
  // Early in an episode, a notable error has the terms refitted sooner.
  const std::size_t wait = is_notable ? std::min(step_ / 50, kStepsBetweenFits) : kStepsBetweenFits;
  if (++stored_since_fit_ > wait) are_terms_due_ = true;
}

/// Fits the parameters, unless they are given no iterations, and then the terms. Terms belong to
/// the parameters whose residuals they were fitted to, so both are put to use together, at the end.
Job ModelLearner::refit(int parameter_iterations) {
  if (parameter_iterations > 0) {
    mispredicted_ = 0;
    // The more steps there are, the less a new one changes the estimate.
    parameters_wait_ = std::min(experience_.size() / 4, ParameterFit::kMostSteps);
    co_yield parameters_.improve(experience_, parameter_iterations);
  }
  const Model* candidate = parameters_.candidate();
  if (!candidate && !are_terms_due_) co_return;

  if (candidate) {
    co_yield accumulate(*candidate, 0);
  } else {
    refit_regression_ = regression_;
    co_yield 3 * regression_.work_to_add();
  }
  const std::size_t accumulated = experience_.size();
  stored_since_fit_ = 0;
  are_terms_due_ = false;
  Correction correction = fitted_;
  co_yield refit_regression_.select_terms(noise_.long_run_variance, correction);
  if (candidate) {
    // The scores so far are of the old parameters. Only stored steps can replace them at once.
    ModelValidation validation = validation_;
    co_yield validate(*candidate, correction, 0, validation);
    co_yield accumulate(*candidate, accumulated);
    validation_.copy_scores(validation);
    std::swap(regression_, refit_regression_);
    parameters_.accept();
    is_changed_ = true;
  }
  fitted_ = std::move(correction);
}

/// Brings `refit_regression_`, which holds the stored steps before `first`, up to the last of them.
Job ModelLearner::accumulate(const Model& equations, std::size_t first) {
  if (first == 0) refit_regression_.clear();
  for (std::size_t index = first; index < experience_.size(); ++index) {
    if (const auto sample = sample_of(experience_[index], equations))
      refit_regression_.add(term_values_, sample->residuals, sample->rates);
    co_yield work_of_sample() + refit_regression_.work_to_add();
  }
}

/// Replaces the scores by those on the stored steps from `first` on.
Job ModelLearner::validate(const Model& equations, const Correction& correction, std::size_t first,
                           ModelValidation& validation) {
  validation.clear_scores();
  for (std::size_t index = first; index < experience_.size(); ++index) {
    validation.follow(experience_[index]);
    if (const auto sample = sample_of(experience_[index], equations))
      validation.score(sample->residuals, errors_with(correction, *sample));
    co_yield work_of_sample();
  }
}

void ModelLearner::use_validated_terms() {
  for (std::size_t i = 0; i < fitted_.size(); ++i) {
    const bool is_valid = !has_equations_ || validation_.accepts(i);
    if (is_valid ? in_use_[i] == fitted_[i] : in_use_[i].empty()) continue;
    in_use_[i] = is_valid ? fitted_[i] : std::vector<Weighted>();
    is_changed_ = true;
  }
}

/// An outlier's error is over twice what all but `kOutlierShare` of the steps stay within.
void ModelLearner::refit_without_outliers() {
  Numbers errors(experience_.size(), kInfinity);
  for (std::size_t index = 0; index < errors.size(); ++index) {
    if (const auto sample = sample_of(experience_[index], parameters_.model()))
      errors[index] = norm_in_tolerances(errors_with(fitted_, *sample));
  }
  Numbers sorted = errors;
  std::ranges::sort(sorted);
  const auto outliers =
      static_cast<std::size_t>(kOutlierShare * static_cast<double>(sorted.size()));
  const double most = 2 * sorted[sorted.size() - 1 - outliers];
  regression_.clear();
  for (std::size_t index = 0; index < errors.size(); ++index) {
    const auto sample = sample_of(experience_[index], parameters_.model());
    // The fastest steps have the largest errors, but only they constrain the terms far from the
    // target. So a step also stays if its relative error is small.
    if (sample &&
        errors[index] <= std::max(most, kNotableError * norm_in_tolerances(sample->rates)))
      regression_.add(term_values_, sample->residuals, sample->rates);
  }
  regression_.select_terms(noise_.long_run_variance, fitted_).run();
}

void ModelLearner::begin_episode(double time) {
  parameters_.set_time(time);
  step_ = revision_due_ = 0;
  is_resting_ = false;
  has_explored_ = has_explored_ || experience_.size() > 0;
  if (!std::exchange(has_new_steps_, false)) return;

  refit_.run();
  are_terms_due_ = true;
  refit(mispredicted_ > 0 ? kIterationsAtReset : 0).run();
  refit_without_outliers();
  validation_.review_tests();
  use_validated_terms();
}

void ModelLearner::restore(In steps, In times) {
  const std::size_t count = steps.size() / experience_.width();
  const bool has_times = times.size() == count;
  if (!has_times && as_time_varying(*model_)) return;
  refit_.run();
  for (std::size_t index = 0; index < count; ++index) {
    const Step step =
        experience_.step_in(row(steps, index, experience_.width()), has_times ? times[index] : 0);
    if (const auto sample = sample_of(step, parameters_.model())) {
      store(step, *sample);
      ++mispredicted_;
    }
  }
  if (!has_new_steps_) return;
  begin_episode();
  predicts_well_ = experience_.size() >= kDitheredSteps;
  if (!has_equations_) return;

  // Hold-out validation against overfitting: fit to the first half, and score on the second.
  const std::size_t half = experience_.size() / 2;
  refit_regression_.clear();
  for (std::size_t index = 0; index < half; ++index) {
    if (const auto sample = sample_of(experience_[index], parameters_.model()))
      refit_regression_.add(term_values_, sample->residuals, sample->rates);
  }
  Correction correction = fitted_;
  refit_regression_.select_terms(noise_.long_run_variance, correction).run();
  validate(parameters_.model(), correction, half, validation_).run();
  use_validated_terms();
}

/// A row for each state: its rate at the target, and how that changes with one tolerance of each
/// state and with a small share of each action's range.
Numbers ModelLearner::linearization_at_target() const {
  const std::size_t n = model_->state_size();
  const std::size_t m = model_->action_size();
  Vector rate(n);
  SquareBuffer by_state;
  SquareBuffer by_action;
  model_->linearize(center_, given_.action_target(), rate, {by_state.data(), n * n},
                    {by_action.data(), n * m});
  Numbers linearization;
  for (std::size_t i = 0; i < n; ++i) {
    linearization.push_back(rate[i]);
    for (std::size_t j = 0; j < n; ++j)
      linearization.push_back(by_state[i * n + j] * scales_.state_tolerance[j]);
    for (std::size_t a = 0; a < m; ++a) {
      const ActionVariable& limits = model_->info().actions[a];
      linearization.push_back(by_action[i * m + a] * kNotableError * (limits.high - limits.low));
    }
  }
  return linearization;
}

/// Deriving a controller and a terminal set again is costly, so the wait between revisions doubles
/// as the episode goes on, up to a limit.
bool ModelLearner::take_revision() {
  if (!is_changed_ || step_ < revision_due_ || !is_trusted()) return false;
  Numbers linearization = linearization_at_target();
  const std::size_t width = linearization.size() / fitted_.size();
  bool differs = step_ == 0;
  for (std::size_t i = 0; i < fitted_.size(); ++i) {
    const In now = row(linearization, i, width);
    differs = differs || squared_distance(now, row(revised_linearization_, i, width)) >
                             square(kNotableError) * dot(now, now);
  }
  if (!differs) return false;
  revised_linearization_ = std::move(linearization);
  is_changed_ = false;
  revision_due_ = step_ + std::min(step_, kLongestRevisionWait);
  return true;
}

Vector ModelLearner::nominal_action(In state) const {
  Vector error(state.size());
  given_.error(state, error);
  Vector action(model_->action_size());
  model_->nominal_action(error, given_.target(), action);
  return action;
}

bool ModelLearner::temper(In state, Out action) const {
  if (has_equations_ || experience_.size() == 0) return false;
  const Vector nominal = nominal_action(state);
  bool is_clamped = false;
  for (std::size_t a = 0; a < action.size(); ++a) {
    const auto [low, high] = explored_[a];
    const double beyond = kExtrapolation * (high - low);
    const double allowed = std::clamp(action[a], std::fmin(low - beyond, nominal[a]),
                                      std::fmax(high + beyond, nominal[a]));
    is_clamped = std::exchange(action[a], allowed) != allowed || is_clamped;
  }
  return is_clamped;
}

void ModelLearner::explore(In state, Out action) {
  std::ranges::copy(nominal_action(state), action.begin());
  const double dither = experience_.size() < kDitheredSteps ? kDither : 0;
  for (std::size_t a = 0; a < action.size(); ++a) {
    const ActionVariable& limits = model_->info().actions[a];
    action[a] += dither * (limits.high - limits.low) * random_.uniform(-1, 1);
  }
}

}  // namespace calf
