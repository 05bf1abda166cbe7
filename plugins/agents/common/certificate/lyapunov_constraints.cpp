#include "plugins/agents/common/certificate/lyapunov_constraints.hpp"

namespace calf::agents {
namespace {

constexpr double kRoundingRoom = 1e-9;  // Between the predicted and the true ratio.
constexpr double kAimInside = 1e-3;
constexpr double kLeastRoom = 1.001;  // The least multiple of L that a renewed critic is.
constexpr double kExactPenalty = 1e8;

}  // namespace

LyapunovConstraints::LyapunovConstraints(const KnownSystem& system, const Options& options,
                                         const Approximator& approximator)
    : system_(system),
      options_(options),
      approximator_(approximator),
      accepted_(approximator),
      candidate_(approximator),
      witness_(approximator),
      here_(approximator.size()),
      there_(approximator.size()),
      normal_(approximator.size()),
      loss_(approximator.size()),
      solver_(approximator.size(), options.ceres) {}

void LyapunovConstraints::use_lyapunov_alone(Numbers& weights) const {
  std::ranges::fill(weights, 0);
  weights.back() = options_.initial_scale * system_.lyapunov_unit();
}

void LyapunovConstraints::renew(In state) {
  const Vector error = system_.error(state);
  probation_until_ = kInfinity;
  rescale(error, options_.initial_scale * system_.lyapunov(error));
}

void LyapunovConstraints::renew_after_violation(In state) {
  const Vector error = system_.error(state);
  const double least = kLeastRoom * system_.lyapunov(error);
  const double due = level_ * (1 - system_.sampling_time() * system_.relative_decay());
  if (due < least && !on_probation()) probation_until_ = system_.lyapunov(error_) / 2;
  rescale(error, std::max(due, least));
}

void LyapunovConstraints::rescale(In error, double level) {
  const Certificate& terms = system_.certificate();
  level = std::min(std::max(level, terms.lower(system_.length_of(error))),
                   terms.upper(system_.length_of(error)));

  accepted_.copy(approximator_);
  if (accepted_.scale_to(approximator_, error, level)) return;
  use_lyapunov_alone(accepted_.outer);
  accepted_.scale_to(approximator_, error, level);
}

void LyapunovConstraints::begin_step(In state) {
  const Certificate& terms = system_.certificate();
  state_ = Vector(state);
  error_ = system_.error(state);
  if (on_probation() && system_.lyapunov(error_) <= probation_until_) probation_until_ = kInfinity;
  const double rise = options_.learning ? system_.sampling_time() * terms.rise_rate : 0;
  level_ =
      std::min(accepted_.value(approximator_, error_) + rise, terms.upper(system_.distance(state)));
}

/// Evaluates the basis at both ends of the step, and starts the candidate from the fit.
LyapunovConstraints::Window LyapunovConstraints::look_at(In inner_weights, In next,
                                                         double relative_decay) {
  const Vector next_error = system_.error(next);
  candidate_.copy(approximator_);
  std::ranges::copy(inner_weights, candidate_.inner.begin());
  approximator_.basis(inner_weights, error_, here_);
  approximator_.basis(inner_weights, next_error, there_);
  for (std::size_t i = 0; i < here_.size(); ++i) {
    const bool sound = here_[i] >= 0 && there_[i] >= 0 && std::isfinite(here_[i] + there_[i]);
    if (!sound) here_[i] = there_[i] = 0;
    if (!sound || !finite_positive(candidate_.outer[i])) candidate_.outer[i] = 0;
  }
  if (!finite_positive(dot(candidate_.outer, here_))) use_lyapunov_alone(candidate_.outer);

  const Certificate& terms = system_.certificate();
  const double floor =
      std::max(there_.back() * system_.lyapunov_unit(), terms.lower(system_.length_of(next_error)));
  const double decay = std::max(terms.decay_rate / level_, relative_decay);
  return {floor / level_ * (1 + kRoundingRoom),
          1 - system_.sampling_time() * decay - kRoundingRoom};
}

double LyapunovConstraints::ratio(In weights) const {
  return dot(weights, there_) / dot(weights, here_);
}

/// A function that all but vanishes here would need an absurd weight to carry the critic.
bool LyapunovConstraints::can_carry(std::size_t function) const {
  if (!options_.learning) return false;
  if (function + 1 == here_.size()) return here_[function] > 0;
  const double size = norm(error_);
  return here_[function] > 1e-3 * approximator_.feature_size() * size * std::min(1.0, square(size));
}

/// Refits the candidate, with a penalty on missing the nearer edge of the window.
void LyapunovConstraints::fit_with_penalty(const Window& window, double penalty) {
  const double inset = std::min(kAimInside, (window.high - window.low) / 2);
  const double aim = std::clamp(ratio(candidate_.outer), window.low + inset,
                                std::max(window.low + inset, window.high - inset));
  const double value = dot(candidate_.outer, here_);
  loss_ = approximator_.loss();
  for (std::size_t i = 0; i < here_.size(); ++i) {
    normal_[i] = (there_[i] - aim * here_[i]) / value;
    if (!can_carry(i))
      loss_.hold(i, candidate_.outer[i], kExactPenalty * loss_.gram[i * here_.size() + i]);
  }
  loss_.add(normal_, 0, penalty);
  // The constraint alone would be met by shrinking all weights to zero.
  for (std::size_t i = 0; i < here_.size(); ++i) normal_[i] = here_[i] / value;
  loss_.add(normal_, 1, 1);

  normal_ = candidate_.outer;
  solver_.minimise(loss_, normal_);
  for (std::size_t i = 0; i < here_.size(); ++i) {
    if (here_[i] == 0 && there_[i] == 0) normal_[i] = candidate_.outer[i];
  }
  if (finite_positive(dot(normal_, here_))) candidate_.outer = normal_;
}

/// Brings the candidate into the window, if any weights are there, by adding the one basis function
/// that pulls hardest the right way.
bool LyapunovConstraints::mend(const Window& window) {
  Numbers& weights = candidate_.outer;
  const double now = ratio(weights);
  if (window.contains(now)) return true;
  if (!(window.low <= window.high)) return false;

  const double sign = now > window.high ? -1 : 1;
  std::size_t best = weights.size();
  double best_ratio = now;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (can_carry(i) && sign * (there_[i] / here_[i] - best_ratio) > 0) {
      best = i;
      best_ratio = there_[i] / here_[i];
    }
  }
  if (best == weights.size()) return false;

  const double inset = std::min(kAimInside, (window.high - window.low) / 2);
  const double aim = sign < 0 ? window.high - inset : window.low + inset;
  if (sign * (best_ratio - aim) > 0) {
    weights[best] += dot(weights, here_) * (aim - now) / (here_[best] * (best_ratio - aim));
  } else {
    std::ranges::fill(weights, 0);
    weights[best] = 1;
  }
  return window.contains(ratio(weights));
}

/// The candidate that the chosen enforcement comes to. Returns whether it is in the window.
bool LyapunovConstraints::solve(const Window& window) {
  if (window.contains(ratio(candidate_.outer))) return true;
  if (options_.enforcement == Enforcement::check || !options_.learning) return false;
  if (!(window.low <= window.high)) return false;
  const bool inside = options_.enforcement == Enforcement::inside;
  fit_with_penalty(window, inside ? kExactPenalty : options_.penalty);
  return inside ? mend(window) : window.contains(ratio(candidate_.outer));
}

double LyapunovConstraints::charge(In action) {
  if (options_.enforcement == Enforcement::check) return 0;
  const Window window = look_at(approximator_.inner_weights(), system_.predict(state_, action),
                                system_.relative_decay());
  const double fitted = ratio(candidate_.outer);
  if (window.contains(fitted)) return 0;
  if (mend(window)) {
    const double beta = options_.witness_regularization;
    return beta > 0 ? beta * squared_distance(candidate_.outer, approximator_.weights()) : 0;
  }
  if (options_.enforcement == Enforcement::inside) return kInfinity;
  const double miss = std::max({window.low - fitted, fitted - window.high, 0.0});
  return options_.penalty * square(miss) * system_.sampling_time() * system_.state_cost(state_);
}

bool LyapunovConstraints::admit(In action) {
  const Window window = look_at(approximator_.inner_weights(), system_.predict(state_, action),
                                system_.relative_decay());
  const bool admitted = options_.enforcement == Enforcement::inside ? mend(window) : solve(window);
  witness_ = candidate_;
  return admitted && witness_.scale_to(approximator_, error_, level_);
}

bool LyapunovConstraints::adopt() {
  if (!candidate_.scale_to(approximator_, error_, level_)) return false;
  accepted_ = candidate_;
  return true;
}

void LyapunovConstraints::accept_fit(In next) {
  if (solve(look_at(approximator_.inner_weights(), next, system_.relative_decay())) && adopt())
    return;

  // The fit has spoilt the certificate, or noise has. The witness, at least, needed only ν̄.
  const Window window = look_at(witness_.inner, next, 0);
  candidate_.outer = witness_.outer;
  if (mend(window) && adopt()) return;
  accepted_ = witness_;
}

void LyapunovConstraints::recover(In next) {
  const Window window = look_at(approximator_.inner_weights(), next, 0);
  if (options_.learning) {
    use_lyapunov_alone(candidate_.outer);
    // L falls under the nominal policy. Where noise says otherwise, another function may.
    if (!mend(window)) use_lyapunov_alone(candidate_.outer);
  } else if (!window.contains(ratio(candidate_.outer))) {
    use_lyapunov_alone(candidate_.outer);
  }
  adopt();
}

}  // namespace calf::agents
