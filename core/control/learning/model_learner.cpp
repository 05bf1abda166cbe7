#include "core/control/learning/model_learner.hpp"

#include <utility>

#include "core/control/learning/learned_model.hpp"

namespace calf {
namespace {

constexpr std::uint64_t kStream = 0x1ea2;
constexpr double kRecentShare = 0.25;   // Of the latest step, in the recent error.
constexpr double kNotableError = 0.01;  // These three are shares of the state's change.
constexpr double kTrustedError = 0.1;
constexpr double kDistrustedError = 0.3;
constexpr double kNegligibleError = 1e-4;  // These two are in tolerances.
constexpr double kHarmlessError = 0.05;
constexpr double kNoiseSpreads = 3;
constexpr int kStepsBetweenFits = 16;
constexpr int kLongestParametersWait = 127;
constexpr int kIterationsInStep = 3;
constexpr int kIterationsBetweenEpisodes = 12;
constexpr std::size_t kDitheredSteps = 24;
constexpr double kDither = 0.05;   // Of an action's range.
constexpr double kVenture = 0.25;  // Of the range that has been tried.
constexpr double kNotableRevision = 0.02;
constexpr std::int64_t kLongestRevisionWait = 64;
constexpr double kWildError = 3;  // Times the usual change in a step.
constexpr double kOutlierShare = 0.03;
constexpr double kOutlierFactor = 2;
constexpr double kOutlierError = 0.03;  // Of the state's change.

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

}  // namespace

ModelLearner::ModelLearner(const Task& given, std::optional<ModelFamily> equations)
    : given_(given),
      uses_given_rates_(equations.has_value()),
      scales_(given),
      terms_(given, scales_, uses_given_rates_),
      noise_(given, scales_.state_tolerance),
      parameters_(given, scales_, noise_.by_chance, std::move(equations).value_or(ModelFamily())),
      fitted_(given.model().state_size()),
      adopted_(fitted_),
      model_(
          make_learned_model(given, uses_given_rates_ ? &parameters_ : nullptr, terms_, adopted_)),
      task_(given, *model_),
      evidence_(terms_, fitted_.size()),
      experience_(fitted_.size(), model_->action_size()),
      tried_(model_->action_size(), {kInfinity, -kInfinity}),
      random_(given.seed(), kStream),
      values_(terms_.size()),
      contest_(scales_.state_tolerance, noise_.variance, given.sampling_time()),
      last_stored_(given.target()),
      revised_behaviour_(behaviour_near_target()) {}

double ModelLearner::tolerances_in(In change) const {
  double squares = 0;
  for (std::size_t i = 0; i < change.size(); ++i)
    squares += square(change[i] / scales_.state_tolerance[i]);
  return std::sqrt(squares);
}

/// In continuous time the terms are taken halfway, and the miss leaves out what the given dynamics
/// made of it during the sample. It is exactly zero on a plant that obeys the given model.
std::optional<ModelLearner::Lesson> ModelLearner::lesson_of(const Step& step) {
  const bool is_discrete = as_discrete(*model_) != nullptr;
  const Vector middle = is_discrete ? Vector(step.state) : between(step.state, step.next);
  Vector expected(step.state);
  Vector given_rates(middle.size());
  if (uses_given_rates_) {
    expected = parameters_.next_state(step);
    parameters_.model().dynamics(middle, step.action, given_rates);
  }
  Lesson lesson{difference(step.next, expected), difference(step.next, step.state)};
  scale(lesson.misses, 1 / given_.sampling_time());
  scale(lesson.rates, 1 / given_.sampling_time());
  if (uses_given_rates_ && !is_discrete) {
    Vector expected_rates(middle.size());
    parameters_.model().dynamics(between(step.state, expected), step.action, expected_rates);
    add_scaled(lesson.misses, -1, difference(given_rates, expected_rates));
  }
  terms_.evaluate(middle, step.action, given_rates, values_);
  if (!std::isfinite(dot(values_, values_) + dot(lesson.misses, lesson.misses)))
    return std::nullopt;
  return lesson;
}

void ModelLearner::remember(const Step& step, const Lesson& lesson) {
  experience_.add(step);
  evidence_.add(values_, lesson.misses, lesson.rates);
  for (std::size_t a = 0; a < tried_.size(); ++a) {
    tried_[a] = {std::min(tried_[a].low, step.action[a]), std::max(tried_[a].high, step.action[a])};
  }
}

Vector ModelLearner::unexplained(const Lesson& lesson) const {
  Vector left = lesson.misses;
  for (std::size_t i = 0; i < left.size(); ++i) {
    for (const auto& [term, coefficient] : fitted_[i]) left[i] -= coefficient * values_[term];
  }
  return left;
}

void ModelLearner::judge_prediction(const Step& step) {
  const bool was_trusted = is_trusted();
  Vector expected(step.state);
  Motion(task_).advance(expected, step.action);
  const double change = tolerances_in(difference(step.next, step.state));
  expected_change_ = tolerances_in(difference(expected, step.state));
  prediction_error_ = tolerances_in(difference(step.next, expected));
  if (!std::isfinite(prediction_error_)) prediction_error_ = change;
  recent_error_ += kRecentShare * (square(prediction_error_) - recent_error_);
  recent_change_ += kRecentShare * (square(change) - recent_change_);

  double harmless = square(kHarmlessError);
  for (std::size_t i = 0; i < expected.size(); ++i) {
    harmless += noise_.variance[i] *
                square(kNoiseSpreads * given_.sampling_time() / scales_.state_tolerance[i]);
  }
  const double share = predicts_well_ ? kDistrustedError : kTrustedError;
  predicts_well_ = experience_.size() >= kDitheredSteps &&
                   recent_error_ <= square(share) * recent_change_ + harmless;

  Vector error(expected.size());
  given_.error(step.next, error);
  is_resting_ = !was_trusted && model_->arrived(error);
  knows_journey_ = knows_journey_ || is_resting_;
}

void ModelLearner::observe(const Step& step) {
  ++step_;
  const double usual = predicts_well_ ? std::sqrt(recent_change_) : kInfinity;
  judge_prediction(step);
  // A wrong reading spoils the step to it and the step from it. A lasting change outlives both.
  const bool is_wild =
      prediction_error_ > std::max(1.0, kWildError * std::max(usual, expected_change_));
  if (std::exchange(follows_wild_step_, is_wild) || is_wild) return;
  contest_.follow(step);
  // A system at rest would crowd out the rest with copies of one step.
  const double change = tolerances_in(difference(step.next, step.state));
  const bool is_notable = prediction_error_ > kNotableError * change + kNegligibleError;
  if (!is_notable && tolerances_in(difference(step.next, last_stored_)) < 1 &&
      (uses_given_rates_ || experience_.size() >= kDitheredSteps)) {
    return;
  }
  const std::optional<Lesson> lesson = lesson_of(step);
  if (!lesson) return;

  contest_.score(lesson->misses, unexplained(*lesson));
  contest_.count_round();
  // The first fit is not blamed for what came before it.
  if (std::ranges::all_of(fitted_, &std::vector<Weighted>::empty)) contest_.restart();
  remember(step, *lesson);
  last_stored_ = Vector(step.next);
  has_news_ = true;
  const auto wait = is_notable ? std::min<int>(static_cast<int>(step_ / 50), kStepsBetweenFits)
                               : kStepsBetweenFits;
  const bool is_missed = tolerances_in(lesson->misses) * given_.sampling_time() > kNegligibleError;
  if (is_missed && ++missed_since_fit_ > parameters_wait_ && fit_parameters(kIterationsInStep)) {
    gather_evidence();
    hold_contest_anew();
  } else if (++stored_since_fit_ > wait) {
    refit();
  }
  adopt();
}

/// A fit builds several models, so it comes ever more rarely.
bool ModelLearner::fit_parameters(int most_iterations) {
  const bool is_changed = parameters_.improve(experience_, most_iterations);
  missed_since_fit_ = 0;
  parameters_wait_ = std::min(kLongestParametersWait, static_cast<int>(experience_.size() / 4));
  is_changed_ = is_changed_ || is_changed;
  return is_changed;
}

void ModelLearner::gather_evidence() {
  evidence_.clear();
  for (std::size_t index = 0; index < experience_.size(); ++index) {
    if (const auto lesson = lesson_of(experience_[index]))
      evidence_.add(values_, lesson->misses, lesson->rates);
  }
  refit();
}

/// On the stored steps, for want of new ones.
void ModelLearner::hold_contest_anew() {
  contest_.restart();
  for (std::size_t index = 0; index < experience_.size(); ++index) {
    contest_.follow(experience_[index]);
    if (const auto lesson = lesson_of(experience_[index]))
      contest_.score(lesson->misses, unexplained(*lesson));
  }
}

/// Terms can learn a few steps by heart, so a fit to the first half is judged on the second.
void ModelLearner::hold_contest_on_unseen_steps() {
  const Correction whole = fitted_;
  evidence_.clear();
  contest_.restart();
  for (std::size_t index = 0; index < experience_.size(); ++index) {
    if (index == experience_.size() / 2) refit();
    contest_.follow(experience_[index]);
    const auto lesson = lesson_of(experience_[index]);
    if (!lesson) continue;
    if (index >= experience_.size() / 2) contest_.score(lesson->misses, unexplained(*lesson));
    evidence_.add(values_, lesson->misses, lesson->rates);
  }
  fitted_ = whole;
}

/// A row whose fit is not finite stays as it was.
void ModelLearner::refit() {
  stored_since_fit_ = 0;
  for (std::size_t i = 0; i < fitted_.size(); ++i) {
    std::vector<Weighted> terms = evidence_.explain(i, noise_.by_chance[i]);
    const auto is_finite = [](const Weighted& term) { return std::isfinite(term.coefficient); };
    if (std::ranges::all_of(terms, is_finite)) fitted_[i] = std::move(terms);
  }
}

void ModelLearner::adopt() {
  for (std::size_t i = 0; i < fitted_.size(); ++i) {
    const bool has_earned = !uses_given_rates_ || contest_.is_won_by_fit(i);
    if (has_earned ? adopted_[i] == fitted_[i] : adopted_[i].empty()) continue;
    adopted_[i] = has_earned ? fitted_[i] : std::vector<Weighted>();
    is_changed_ = true;
  }
}

void ModelLearner::begin_episode() {
  step_ = revision_due_ = 0;
  is_resting_ = false;
  knows_journey_ = knows_journey_ || experience_.size() > 0;
  if (!std::exchange(has_news_, false)) return;

  const bool has_new_parameters =
      missed_since_fit_ > 0 && fit_parameters(kIterationsBetweenEpisodes);
  has_new_parameters ? gather_evidence() : refit();
  Numbers errors(experience_.size(), kInfinity);
  for (std::size_t index = 0; index < errors.size(); ++index) {
    if (const auto lesson = lesson_of(experience_[index]))
      errors[index] = tolerances_in(unexplained(*lesson));
  }
  Numbers sorted = errors;
  std::ranges::sort(sorted);
  const auto outliers =
      static_cast<std::size_t>(kOutlierShare * static_cast<double>(sorted.size()));
  const double most = kOutlierFactor * sorted[sorted.size() - 1 - outliers];
  evidence_.clear();
  for (std::size_t index = 0; index < errors.size(); ++index) {
    const auto lesson = lesson_of(experience_[index]);
    // The boldest steps have the largest errors, and are all that keeps the terms tame out there.
    if (lesson && errors[index] <= std::max(most, kOutlierError * tolerances_in(lesson->rates)))
      evidence_.add(values_, lesson->misses, lesson->rates);
  }
  refit();
  if (has_new_parameters) hold_contest_anew();
  contest_.pass_verdict();
  adopt();
}

void ModelLearner::restore(In steps) {
  for (std::size_t index = 0; index < steps.size() / experience_.width(); ++index) {
    const Step step = experience_.step_in(row(steps, index, experience_.width()));
    const std::optional<Lesson> lesson = lesson_of(step);
    if (!lesson) continue;
    remember(step, *lesson);
    ++missed_since_fit_;
    has_news_ = true;
  }
  if (!has_news_) return;
  begin_episode();
  if (uses_given_rates_) hold_contest_on_unseen_steps();
  adopt();
  predicts_well_ = experience_.size() >= kDitheredSteps;
}

/// For each state, its rate at the target, and how that answers a tolerance of each state and a
/// little of each action.
Numbers ModelLearner::behaviour_near_target() const {
  const std::size_t n = model_->state_size();
  const std::size_t m = model_->action_size();
  Vector rate(n);
  SquareBuffer by_state;
  SquareBuffer by_action;
  model_->linearize(given_.target(), given_.action_target(), rate, {by_state.data(), n * n},
                    {by_action.data(), n * m});
  Numbers behaviour;
  for (std::size_t i = 0; i < n; ++i) {
    behaviour.push_back(rate[i]);
    for (std::size_t j = 0; j < n; ++j)
      behaviour.push_back(by_state[i * n + j] * scales_.state_tolerance[j]);
    for (std::size_t a = 0; a < m; ++a) {
      const ActionVariable& limits = model_->info().actions[a];
      behaviour.push_back(by_action[i * m + a] * kNotableRevision * (limits.high - limits.low));
    }
  }
  return behaviour;
}

/// Deriving takes roll-outs, so within an episode it comes ever more rarely.
bool ModelLearner::take_revision() {
  if (!is_changed_ || step_ < revision_due_ || !is_trusted()) return false;
  Numbers behaviour = behaviour_near_target();
  const std::size_t width = behaviour.size() / fitted_.size();
  bool differs = step_ == 0;
  for (std::size_t i = 0; i < fitted_.size(); ++i) {
    const In now = row(behaviour, i, width);
    differs = differs || squared_distance(now, row(revised_behaviour_, i, width)) >
                             square(kNotableRevision) * dot(now, now);
  }
  if (!differs) return false;
  revised_behaviour_ = std::move(behaviour);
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
  if (uses_given_rates_ || experience_.size() == 0) return false;
  const Vector nominal = nominal_action(state);
  bool is_tempered = false;
  for (std::size_t a = 0; a < action.size(); ++a) {
    const auto [low, high] = tried_[a];
    const double beyond = kVenture * (high - low);
    const double allowed = std::clamp(action[a], std::fmin(low - beyond, nominal[a]),
                                      std::fmax(high + beyond, nominal[a]));
    is_tempered = std::exchange(action[a], allowed) != allowed || is_tempered;
  }
  return is_tempered;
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
