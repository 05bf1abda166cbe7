// The linear critic: fixed features of the error, with weights fitted by nonnegative least squares.
#include "plugins/agents/common/critic/approximator.hpp"
#include "plugins/agents/common/saved_arrays.hpp"

namespace calf::agents {
namespace {

constexpr std::size_t kMostStatesWithPairs = 6;
constexpr double kCorner = 0.01;  // Rounds |e| at zero.
constexpr double kMemory = 0.97;  // The share of the evidence that outlasts a sample.
constexpr double kInertia = 1e-3;
constexpr double kSlopeWeight = 0.1;

std::size_t feature_count(std::size_t n) {
  return 3 * n + (n <= kMostStatesWithPairs ? n * (n - 1) : 0);
}

/// The features are eᵢ², |eᵢ|³ and |eᵢ|, and then (eᵢ ± eⱼ)². A quadratic cost has a cubic
/// cost-to-go where speed is limited, and a linear one where a small error takes a large manoeuvre.
class LinearApproximator : public Approximator {
 public:
  LinearApproximator(const KnownSystem& system, const Options& options)
      : Approximator(system, feature_count(system.states())),
        regularization_(options.critic_regularization),
        evidence_(size()),
        here_(size()),
        nearby_(size()),
        solver_(size(), options.ceres),
        random_(system.random(critic_stream)) {
    Vector cost_like(system.states());
    for (std::size_t i = 0; i < cost_like.size(); ++i) {
      cost_like[i] = system.error_weight(i) * system.time_constant();
    }
    start_as(options, cost_like);
  }

  double appetite() const override { return 1; }

  void fit(std::span<const Lesson> lessons) override {
    const double memory = kMemory;
    scale(evidence_.gram, memory);
    scale(evidence_.moment, memory);
    total_weight_ *= memory;
    for (const Lesson& lesson : lessons) add_evidence(lesson);
    if (total_weight_ == 0) return;

    loss_ = evidence_;
    scale(loss_.gram, 1 / total_weight_);
    scale(loss_.moment, 1 / total_weight_);
    // A weight that the lessons say little about stays where it is.
    for (std::size_t i = 0; i < size(); ++i) {
      const double inertia =
          kInertia * loss_.gram[i * size() + i] + 1e-12 / dot(weights_, weights_);
      loss_.hold(i, weights_[i], inertia + regularization_);
    }
    here_ = weights_;
    solver_.minimise(loss_, here_);
    if (finite_positive(norm(here_))) weights_ = here_;
  }

  void save(Knowledge& knowledge) const override {
    Approximator::save(knowledge);
    knowledge["unit_cost"] = {system_.scales().unit_cost};
  }

  /// The cost's weights may have been rescaled since.
  void restore(const Knowledge& knowledge) override {
    Approximator::restore(knowledge);
    const double unit_cost = system_.scales().unit_cost;
    scale(weights_, unit_cost / saved_sizes(knowledge, "unit_cost", {unit_cost})[0]);
    center_loss_on_weights();
  }

 private:
  void add_evidence(const Lesson& lesson) {
    basis({}, lesson.error, here_);
    scale(here_, 1 / lesson.value);
    if (!all_finite(here_)) return;
    evidence_.add(here_, 1, lesson.weight);
    total_weight_ += lesson.weight;
    if (lesson.slope.size() == 0) return;

    const Vector probe = probe_near(lesson, random_);
    basis({}, probe, nearby_);
    scale(nearby_, 1 / lesson.value);
    add_scaled(nearby_, -1, here_);
    const double rise = (dot(lesson.slope, probe) - dot(lesson.slope, lesson.error)) / lesson.value;
    evidence_.add(nearby_, rise, lesson.weight * kSlopeWeight / square(kProbeShare));
  }

  template <class Visit>
  static void for_each_pair(std::size_t n, const Visit& visit) {
    if (n > kMostStatesWithPairs) return;
    std::size_t feature = 3 * n;
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        visit(feature++, i, j, 1.0);
        visit(feature++, i, j, -1.0);
      }
    }
  }

  void features(In /*inner_weights*/, In error, Out values) const override {
    const std::size_t n = error.size();
    for (std::size_t i = 0; i < n; ++i) {
      values[i] = square(error[i]);
      values[n + i] = values[i] * std::abs(error[i]);
      values[2 * n + i] = values[i] / (std::sqrt(values[i] + square(kCorner)) + kCorner);
    }
    for_each_pair(n, [&](std::size_t feature, std::size_t i, std::size_t j, double sign) {
      values[feature] = square(error[i] + sign * error[j]);
    });
  }

  void add_feature_expansion(In error, Out gradient, Out hessian) const override {
    const std::size_t n = error.size();
    for (std::size_t i = 0; i < n; ++i) {
      const double cubic = 3 * weights_[n + i] * std::abs(error[i]);
      const double others =
          2 * weights_[i] + weights_[2 * n + i] / std::sqrt(square(error[i]) + square(kCorner));
      gradient[i] += (others + cubic) * error[i];
      hessian[i * n + i] += others + 2 * cubic;
    }
    for_each_pair(n, [&](std::size_t feature, std::size_t i, std::size_t j, double sign) {
      const double curvature = 2 * weights_[feature];
      gradient[i] += curvature * (error[i] + sign * error[j]);
      gradient[j] += curvature * (sign * error[i] + error[j]);
      hessian[i * n + i] += curvature;
      hessian[j * n + j] += curvature;
      hessian[i * n + j] += sign * curvature;
      hessian[j * n + i] += sign * curvature;
    });
  }

  double regularization_;
  QuadraticLoss evidence_;  ///< Of all lessons so far, the older ones fading.
  double total_weight_ = 0;
  Numbers here_;
  Numbers nearby_;
  NonnegativeSolver solver_;
  Random random_;
};

}  // namespace

std::unique_ptr<Approximator> make_linear_approximator(const KnownSystem& system,
                                                       const Options& options) {
  return std::make_unique<LinearApproximator>(system, options);
}

}  // namespace calf::agents
