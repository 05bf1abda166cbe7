#include "plugins/agents/common/critic/approximator.hpp"

#include "plugins/agents/common/saved_arrays.hpp"

namespace calf::agents {
namespace {

constexpr double kLyapunovTimeConstants =
    0.1;  // A unit of L starts as so long a stay one unit away.

}  // namespace

Approximator::Approximator(const KnownSystem& system, std::size_t features)
    : system_(system),
      weights_(features + (system.has_lyapunov() ? 1 : 0)),
      loss_(weights_.size()),
      features_(features),
      values_(weights_.size()) {}

void Approximator::start_as(const Options& options, In cost_like) {
  if (system_.has_lyapunov()) {
    weights_.back() = kLyapunovTimeConstants * system_.time_constant_cost();
  } else {
    std::ranges::copy(cost_like, weights_.begin());
  }
  scale(weights_, options.initial_scale / options.cost_scale);
  center_loss_on_weights();
}

void Approximator::center_loss_on_weights() {
  std::ranges::fill(loss_.gram, 0);
  std::ranges::fill(loss_.moment, 0);
  for (std::size_t i = 0; i < size(); ++i) loss_.hold(i, weights_[i], 1 / dot(weights_, weights_));
}

void Approximator::basis(In inner_weights, In error, Out values) const {
  features(inner_weights, error, values.first(features_));
  if (system_.has_lyapunov()) values.back() = lyapunov_feature(error);
}

double Approximator::value(In inner_weights, In weights, In error) const {
  // A function with no weight counts for nothing, even if it is not finite.
  double sum = 0;
  if (system_.has_lyapunov() && weights.back() != 0) sum = weights.back() * lyapunov_feature(error);
  features(inner_weights, error, Out(values_).first(features_));
  for (std::size_t i = 0; i < features_; ++i) sum += weights[i] != 0 ? weights[i] * values_[i] : 0;
  return sum;
}

void Approximator::add_expansion(In error, Out gradient, Out hessian) const {
  add_feature_expansion(error, gradient, hessian);
  if (!system_.has_lyapunov() || weights_.back() == 0) return;

  const double here = lyapunov_feature(error);
  const double step = 1e-6 * norm(error) + 1e-12;
  Vector slope(error.size());
  Vector moved(error);
  for (std::size_t i = 0; i < error.size(); ++i) {
    moved[i] += step;
    slope[i] = weights_.back() * (lyapunov_feature(moved) - here) / step;
    moved[i] = error[i];
  }
  add_bowl(error, weights_.back() * here, slope, gradient, hessian);
}

void Approximator::add_bowl(In error, double value, In slope, Out gradient, Out hessian) {
  if (value < 1e-30) return;
  add_scaled(gradient, 1, slope);
  add_outer(hessian, 1 / (2 * value), slope);
  const double curvature = value / dot(error, error);
  for (std::size_t i = 0; i < error.size(); ++i) hessian[i * error.size() + i] += curvature;
}

Vector Approximator::probe_near(const Lesson& lesson, Random& random) {
  Vector offset(lesson.error.size());
  for (double& entry : offset) entry = random.uniform(-1, 1);
  Vector probe = lesson.error;
  add_scaled(probe, kProbeShare * norm(lesson.error) / norm(offset), offset);
  return probe;
}

void Approximator::save(Knowledge& knowledge) const {
  knowledge["critic_weights"] = weights_;
}

void Approximator::restore(const Knowledge& knowledge) {
  restore_array(knowledge, "critic_weights", weights_);
  if (std::ranges::min(weights_) < 0 || !finite_positive(norm(weights_))) {
    throw Refusal("start_from",
                  "the saved critic's weights are negative or all zero; save it again");
  }
  center_loss_on_weights();
}

}  // namespace calf::agents
