#include "core/control/learning/parameter_fit.hpp"

#include <Eigen/Cholesky>

namespace calf {
namespace {

constexpr double kPrecision = 1e-7;       // Of a prediction, in tolerances.
constexpr double kPriorDeviation = 0.5;   // Relative to the given value.
constexpr double kDifferenceStep = 1e-6;  // Relative to the prior's standard deviation.
constexpr double kMostUnexplained = 0.25;
constexpr int kMostHalvings = 5;

// Decreases of the loss: what a step must gain, and what it takes to leave the given model.
constexpr double kNotableGain = 2;
constexpr double kClearGain = 12;

}  // namespace

Vector predict_step(const Stepper& stepper, const Step& step, double seconds, int substeps) {
  const double substep = seconds / substeps;
  Vector state(step.state);
  for (int i = 0; i < substeps; ++i) {
    stepper.advance(state, step.action, substep, kNoDisturbance, {}, step.time + i * substep);
  }
  return state;
}

ParameterFit::ParameterFit(const Task& given, const Scales& scales, In noise_variances,
                           ModelFamily family)
    : given_(given),
      tolerances_(scales.state_tolerance),
      least_variances_(noise_variances),
      family_(std::move(family)),
      substeps_(substeps_of(given.model(), given.sampling_time())),
      current_{.values = family_.given},
      discrete_(as_discrete(given.model())),
      varying_(as_time_varying(given.model())),
      steps_(tolerances_.size(), given.model().action_size()) {
  for (std::size_t i = 0; i < tolerances_.size(); ++i) {
    least_variances_[i] *= square(given.sampling_time() / tolerances_[i]);
    least_variances_[i] += square(kPrecision);
  }
  for (const double value : family_.given) deviations_.push_back(kPriorDeviation * std::abs(value));
}

/// Every model takes the given model's integration step, so the result is smooth in the parameters.
Vector ParameterFit::next_state(const Stepper& stepper, const Step& step) const {
  return predict_step(stepper, step, given_.sampling_time(), substeps_);
}

void ParameterFit::set_time(double time) {
  time_ = time;
  if (current_.model && family_.set_time) family_.set_time(*current_.model, time);
}

Job ParameterFit::predict(const Model& model, Numbers& errors) const {
  const Stepper stepper(model);
  for (std::size_t k = 0; k < steps_.size(); ++k) {
    const Vector expected = next_state(stepper, steps_[k]);
    for (std::size_t i = 0; i < expected.size(); ++i) {
      errors.push_back((steps_[k].next[i] - expected[i]) / tolerances_[i]);
    }
    co_yield work_to_predict();
  }
}

Vector ParameterFit::variances_of(In errors) const {
  Vector variances = least_variances_;
  const auto steps = static_cast<double>(steps_.size());
  for (std::size_t k = 0; k < errors.size(); ++k) {
    variances[k % variances.size()] += square(errors[k]) / steps;
  }
  return variances;
}

/// Σᵢ N log σᵢ² + Σₚ ((θₚ − given θₚ)/deviationₚ)², for N steps whose errors have variances σᵢ².
double ParameterFit::loss_of(const Estimate& estimate) const {
  double loss = 0;
  for (const double variance : variances_of(estimate.errors)) {
    loss += static_cast<double>(steps_.size()) * std::log(variance);
  }
  for (std::size_t p = 0; p < deviations_.size(); ++p) {
    if (deviations_[p] == 0) continue;
    loss += square((estimate.values[p] - family_.given[p]) / deviations_[p]);
  }
  return std::fmin(loss, kInfinity);  // This makes NaN infinite.
}

/// Fills in all but the values. The loss stays infinite if the environment refuses them.
Job ParameterFit::evaluate(Estimate& estimate) const {
  const auto allows = [](const Range& range, double value) { return range.contains(value); };
  if (!std::ranges::equal(family_.ranges, estimate.values, allows)) co_return;
  estimate.model = family_.make(estimate.values);
  co_yield 700 * tolerances_.size();  // About what it takes to compile a system file's equations.
  if (!estimate.model) co_return;
  co_yield predict(*estimate.model, estimate.errors);
  estimate.loss = loss_of(estimate);
}

/// The predictions' derivatives by a forward difference. They stay empty if the parameter has no
/// effect. A given value of 0 has no scale, so ever larger differences are tried, and its prior
/// deviation is set to the value that would cause a share of the observed motion.
Job ParameterFit::differentiate(const Estimate& at, std::size_t parameter, Numbers& slopes) {
  const double deviation = deviations_[parameter];
  Numbers differences(1, kDifferenceStep * deviation);
  if (deviation == 0) differences = {1e-12, 1e-9, 1e-6, 1e-3, 1};
  for (double difference : differences) {
    if (!family_.ranges[parameter].contains(at.values[parameter] + difference)) difference *= -1;
    Estimate moved;
    moved.values = at.values;
    moved.values[parameter] += difference;
    co_yield evaluate(moved);
    if (moved.loss == kInfinity) break;
    Numbers change = at.errors;
    add_scaled(change, -1, moved.errors);
    if (norm(change) <= (deviation > 0 ? 0 : 1e-3 * kDifferenceStep * motion_)) continue;
    slopes = std::move(change);
    scale(slopes, 1 / difference);
    if (family_.given[parameter] == 0)
      deviations_[parameter] = square(kPriorDeviation) * motion_ / norm(slopes);
    break;
  }
}

/// Solves (JᵀJ + I)δ = Jᵀe − z, where errors e are in their standard deviations, and the step δ and
/// the offsets z from the given values are in the prior's. A parameter at the end of its range that
/// would leave it is held there.
Numbers ParameterFit::newton_step(const Estimate& at, const Rows& slopes) const {
  const auto count = static_cast<Eigen::Index>(slopes.size());
  const auto rows = static_cast<Eigen::Index>(at.errors.size());
  const Vector variances = variances_of(at.errors);
  Eigen::MatrixXd jacobian = Eigen::MatrixXd::Zero(rows, count);
  Eigen::VectorXd errors(rows);
  Eigen::VectorXd offsets = Eigen::VectorXd::Zero(count);
  for (Eigen::Index k = 0; k < rows; ++k) {
    const double weight = 1 / std::sqrt(variances[k % variances.size()]);
    errors[k] = weight * at.errors[k];
    for (Eigen::Index p = 0; p < count; ++p) {
      if (slopes[p].empty() || deviations_[p] == 0) continue;
      jacobian(k, p) = weight * slopes[p][k] * deviations_[p];
      offsets[p] = (at.values[p] - family_.given[p]) / deviations_[p];
    }
  }
  Eigen::MatrixXd hessian = jacobian.transpose().lazyProduct(jacobian);
  // Damping, since finite differences cannot tell apart parameters that have the same effect.
  hessian.diagonal() = hessian.diagonal().array() * (1 + square(10 * kDifferenceStep)) + 1;
  Eigen::VectorXd right = jacobian.transpose().lazyProduct(errors) - offsets;
  Numbers step(slopes.size());
  for (bool is_held = true; is_held;) {
    const Eigen::VectorXd solved = hessian.llt().solve(right);
    is_held = false;
    for (Eigen::Index p = 0; p < count; ++p) {
      step[p] = solved[p] * deviations_[p];
      const Range& range = family_.ranges[p];
      const bool is_blocked =
          (step[p] < 0 && at.values[p] == range.low) || (step[p] > 0 && at.values[p] == range.high);
      if (!is_blocked) continue;
      hessian.row(p).setZero();
      hessian.col(p).setZero();
      hessian(p, p) = 1;
      right[p] = 0;
      is_held = true;
    }
  }
  return step;
}

/// One Gauss–Newton step with a backtracking line search. `to` is untouched if no step gains
/// enough.
Job ParameterFit::descend(const Estimate& from, Estimate& to) {
  Rows slopes(deviations_.size());
  for (std::size_t p = 0; p < slopes.size(); ++p) co_yield differentiate(from, p, slopes[p]);
  if (std::ranges::all_of(slopes, &Numbers::empty)) co_return;
  const Numbers step = newton_step(from, slopes);
  co_yield from.errors.size() * step.size() * step.size() / 8;
  const double loss = loss_of(from);  // `differentiate` may have changed the prior.
  for (int halving = 0; halving <= kMostHalvings; ++halving) {
    Estimate trial;
    for (std::size_t p = 0; p < step.size(); ++p) {
      const double value = from.values[p] + std::ldexp(step[p], -halving);
      trial.values.push_back(std::clamp(value, family_.ranges[p].low, family_.ranges[p].high));
    }
    co_yield evaluate(trial);
    if (trial.loss >= loss - kNotableGain) continue;
    to = std::move(trial);
    break;
  }
}

/// Whether most of the given model's error is gone in some state, noise apart. Parameters that
/// explain less are likely to imitate an effect that the equations lack, such as a lag.
bool ParameterFit::explains_most(In errors, In given_errors) const {
  const Vector before = variances_of(given_errors);
  const Vector after = variances_of(errors);
  for (std::size_t i = 0; i < before.size(); ++i) {
    const double noise = 3 * least_variances_[i];
    if (after[i] < before[i] && after[i] - noise < kMostUnexplained * before[i]) return true;
  }
  return false;
}

Job ParameterFit::improve(const Experience& experience, int most_iterations) {
  candidate_.reset();
  if (deviations_.empty()) co_return;
  steps_.clear();
  double squares = 0;
  const std::size_t count = std::min(experience.size(), kMostSteps);
  for (std::size_t k = 1; k <= count; ++k) {
    const Step step = experience[k * experience.size() / count - 1];
    steps_.add(step);
    for (std::size_t i = 0; i < step.state.size(); ++i) {
      squares += square((step.next[i] - step.state[i]) / tolerances_[i]);
    }
  }
  motion_ = std::sqrt(squares);

  Estimate best;
  best.values = current_.values;
  co_yield predict(model(), best.errors);
  const double first_loss = loss_of(best);
  for (int iteration = 0; iteration < most_iterations && first_loss < kInfinity; ++iteration) {
    Estimate better;
    co_yield descend(best, better);
    if (!better.model) break;
    best = std::move(better);
  }
  Numbers given_errors;
  co_yield predict(given_.model(), given_errors);
  const double chance_gain = kClearGain + kNotableGain * static_cast<double>(deviations_.size());
  if (!explains_most(best.errors, given_errors)) {
    if (current_.model) candidate_.emplace(Estimate()).values = family_.given;
  } else if (best.model && (current_.model || best.loss <= first_loss - chance_gain)) {
    candidate_ = std::move(best);
  }
}

void ParameterFit::accept() {
  current_ = std::move(*candidate_);
  candidate_.reset();
  discrete_ = as_discrete(model());
  varying_ = as_time_varying(model());
  set_time(time_);
}

}  // namespace calf
