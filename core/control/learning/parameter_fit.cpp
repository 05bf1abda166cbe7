#include "core/control/learning/parameter_fit.hpp"

#include <Eigen/Cholesky>
#include <utility>

namespace calf {
namespace {

constexpr std::size_t kMostSteps = 128;
constexpr double kPrecision = 1e-7;     // In tolerances.
constexpr double kSpread = 0.5;         // Of a given value.
constexpr double kEffectOfZero = 0.25;  // A given 0 may be so wrong as to cause this of the motion.
constexpr double kNudge = 1e-6;         // Of a spread.
constexpr double kMostUnexplained = 0.25;
constexpr int kMostHalvings = 5;

// Differences of misfit, which is twice the negative logarithm of the likelihood.
constexpr double kNotableGain = 2;
constexpr double kClearGain = 12;

}  // namespace

ParameterFit::ParameterFit(const Task& given, const Scales& scales, In by_chance,
                           ModelFamily family)
    : given_(given),
      tolerances_(scales.state_tolerance),
      least_variances_(by_chance),
      family_(std::move(family)),
      substeps_(substeps_of(given.model(), given.sampling_time())),
      values_(family_.given),
      discrete_(as_discrete(given.model())) {
  for (std::size_t i = 0; i < tolerances_.size(); ++i) {
    least_variances_[i] *= square(given.sampling_time() / tolerances_[i]);
    least_variances_[i] += square(kPrecision);
  }
  for (const double value : values_) spreads_.push_back(kSpread * std::abs(value));
}

/// Always in the given model's steps, so that it is smooth in the parameters.
Vector ParameterFit::next_state(const Model& model, const Step& step) const {
  const Stepper stepper(model);
  const Vector calm(step.state.size());
  Vector state(step.state);
  for (int i = 0; i < substeps_; ++i) {
    stepper.advance(state, step.action, given_.sampling_time() / substeps_, calm);
  }
  return state;
}

Numbers ParameterFit::misses_of(const Model& model) const {
  Numbers misses;
  for (const Step& step : steps_) {
    const Vector expected = next_state(model, step);
    for (std::size_t i = 0; i < expected.size(); ++i) {
      misses.push_back((step.next[i] - expected[i]) / tolerances_[i]);
    }
  }
  return misses;
}

Vector ParameterFit::variances_of(In misses) const {
  Vector variances = least_variances_;
  for (std::size_t k = 0; k < misses.size(); ++k) {
    variances[k % variances.size()] += square(misses[k]) / static_cast<double>(steps_.size());
  }
  return variances;
}

double ParameterFit::misfit_of(In misses, In values) const {
  double misfit = 0;
  for (const double variance : variances_of(misses)) {
    misfit += static_cast<double>(steps_.size()) * std::log(variance);
  }
  for (std::size_t p = 0; p < values.size(); ++p) {
    if (spreads_[p] > 0) misfit += square((values[p] - family_.given[p]) / spreads_[p]);
  }
  return std::fmin(misfit, kInfinity);  // NaN is the worst too.
}

ParameterFit::Trial ParameterFit::trial_of(Numbers values) const {
  Trial trial{.values = std::move(values)};
  const auto allows = [](const Range& range, double value) { return range.contains(value); };
  if (std::ranges::equal(family_.ranges, trial.values, allows)) {
    trial.model = family_.make(trial.values);
  }
  if (!trial.model) return trial;
  trial.misses = misses_of(*trial.model);
  trial.misfit = misfit_of(trial.misses, trial.values);
  return trial;
}

/// Of the predictions. Empty if the parameter has no effect on them.
Numbers ParameterFit::slopes_along(std::size_t parameter, const Trial& at) {
  const double spread = spreads_[parameter];
  const Numbers nudges =
      spread > 0 ? Numbers{kNudge * spread} : Numbers{1e-12, 1e-9, 1e-6, 1e-3, 1};
  for (double nudge : nudges) {
    Numbers values = at.values;
    if (!family_.ranges[parameter].contains(values[parameter] + nudge)) nudge = -nudge;
    values[parameter] += nudge;
    const Trial nudged = trial_of(std::move(values));
    if (nudged.misfit == kInfinity) break;
    Numbers slopes = at.misses;
    add_scaled(slopes, -1, nudged.misses);
    if (norm(slopes) <= (spread > 0 ? 0 : square(kNudge) * 1e3 * motion_)) continue;
    scale(slopes, 1 / nudge);
    if (family_.given[parameter] == 0) spreads_[parameter] = kEffectOfZero * motion_ / norm(slopes);
    return slopes;
  }
  return {};
}

/// A parameter at the end of its range that would leave it is held there.
Numbers ParameterFit::newton_step(const Trial& at, const Rows& slopes) const {
  const auto count = static_cast<Eigen::Index>(slopes.size());
  const auto rows = static_cast<Eigen::Index>(at.misses.size());
  const Vector variances = variances_of(at.misses);
  Eigen::MatrixXd weighted = Eigen::MatrixXd::Zero(rows, count);
  Eigen::VectorXd misses(rows);
  Eigen::VectorXd offsets = Eigen::VectorXd::Zero(count);
  for (Eigen::Index k = 0; k < rows; ++k) {
    const double weight = 1 / std::sqrt(variances[k % variances.size()]);
    misses[k] = weight * at.misses[k];
    for (Eigen::Index p = 0; p < count; ++p) {
      if (slopes[p].empty() || spreads_[p] == 0) continue;
      weighted(k, p) = weight * slopes[p][k] * spreads_[p];
      offsets[p] = (at.values[p] - family_.given[p]) / spreads_[p];
    }
  }
  Numbers step(slopes.size());
  for (bool is_held = true; is_held;) {
    Eigen::MatrixXd curvature = weighted.transpose().lazyProduct(weighted);
    // Slopes by differences cannot tell apart parameters that act alike.
    curvature.diagonal() = curvature.diagonal().array() * (1 + square(10 * kNudge)) + 1;
    const Eigen::VectorXd solved =
        curvature.llt().solve(weighted.transpose().lazyProduct(misses) - offsets);
    is_held = false;
    for (Eigen::Index p = 0; p < count; ++p) {
      step[p] = solved[p] * spreads_[p];
      const Range& range = family_.ranges[p];
      const bool is_blocked =
          (step[p] < 0 && at.values[p] == range.low) || (step[p] > 0 && at.values[p] == range.high);
      if (!is_blocked) continue;
      weighted.col(p).setZero();
      offsets[p] = 0;
      is_held = true;
    }
  }
  return step;
}

std::optional<ParameterFit::Trial> ParameterFit::descend(const Trial& from) {
  Rows slopes;
  for (std::size_t p = 0; p < values_.size(); ++p) slopes.push_back(slopes_along(p, from));
  if (std::ranges::all_of(slopes, &Numbers::empty)) return std::nullopt;
  const Numbers step = newton_step(from, slopes);
  const double misfit = misfit_of(from.misses, from.values);
  for (int halving = 0; halving <= kMostHalvings; ++halving) {
    Numbers values = from.values;
    for (std::size_t p = 0; p < values.size(); ++p) {
      const Range& range = family_.ranges[p];
      values[p] = std::clamp(values[p] + std::ldexp(step[p], -halving), range.low, range.high);
    }
    Trial trial = trial_of(std::move(values));
    if (trial.misfit < misfit - kNotableGain) return trial;
  }
  return std::nullopt;
}

/// Other values that only mimic a part of something else, like a lag, would mislead.
bool ParameterFit::explains_most(In misses) const {
  const Vector before = variances_of(misses_of(given_.model()));
  const Vector after = variances_of(misses);
  for (std::size_t i = 0; i < before.size(); ++i) {
    const double noise = 3 * least_variances_[i];
    if (after[i] < before[i] && after[i] - noise < kMostUnexplained * before[i]) return true;
  }
  return false;
}

bool ParameterFit::improve(const Experience& experience, int most_iterations) {
  if (values_.empty()) return false;
  steps_.clear();
  double squares = 0;
  const std::size_t count = std::min(experience.size(), kMostSteps);
  for (std::size_t k = 1; k <= count; ++k) {
    const Step& step = steps_.emplace_back(experience[k * experience.size() / count - 1]);
    for (std::size_t i = 0; i < step.state.size(); ++i) {
      squares += square((step.next[i] - step.state[i]) / tolerances_[i]);
    }
  }
  motion_ = std::sqrt(squares);

  Trial best{.values = values_, .misses = misses_of(model())};
  const double misfit = misfit_of(best.misses, values_);
  for (int iteration = 0; iteration < most_iterations && misfit < kInfinity; ++iteration) {
    std::optional<Trial> better = descend(best);
    if (!better) break;
    best = std::move(*better);
  }
  if (!explains_most(best.misses)) {
    values_ = family_.given;
    discrete_ = as_discrete(given_.model());
    return std::exchange(fitted_, nullptr) != nullptr;
  }
  if (!best.model) return false;
  const double chance = kClearGain + kNotableGain * static_cast<double>(values_.size());
  if (!fitted_ && best.misfit > misfit - chance) return false;
  values_ = std::move(best.values);
  fitted_ = std::move(best.model);
  discrete_ = as_discrete(*fitted_);
  return true;
}

}  // namespace calf
