// The neural critic w₀·φ + w₁·L, where φ = (weighted squared error)·exp(network) is positive
// definite whatever the network's weights.
#include "plugins/agents/common/critic/approximator.hpp"
#include "plugins/agents/common/critic/ring.hpp"
#include "plugins/agents/common/numerics/ceres_solvers.hpp"
#include "plugins/agents/common/numerics/network.hpp"
#include "plugins/agents/common/saved_arrays.hpp"

namespace calf::agents {
namespace {

constexpr double kLargestExponent = 20;
constexpr double kBeats = 2;  // φ starts as this long a stay at the error.
constexpr std::size_t kRememberedLessons = 2000;
constexpr int kBatch = 16;
constexpr int kStepsPerFit = 3;
constexpr double kAveraging = 0.03;
constexpr double kLargeValueMiss = 0.3;
constexpr double kSlopeWeight = 0.5;
constexpr double kLargeSlopeMiss = 0.2;
constexpr double kLearningRate = 0.005;
constexpr double kAnnealingFits = 500;  // After this many, the rate falls as one over their root.

class NeuralApproximator : public Approximator {
 public:
  NeuralApproximator(const KnownSystem& system, const Options& options)
      : Approximator(system, 1),
        options_(options),
        network_(system.states(), options.critic_layers, 1),
        random_(system.random(critic_stream)),
        state_weights_(system.states()),
        remembered_(kRememberedLessons) {
    for (std::size_t i = 0; i < system.states(); ++i) state_weights_[i] = system.error_weight(i);
    inner_weights_ = network_.initial_weights(random_);
    trained_ = before_fit_ = inner_weights_;
    gradient_ = mean_gradient_ = mean_square_ = Numbers(trained_.size());
    batch_.reserve(kBatch + options.replay + 1);
    start_as(options, std::array{1 / kBeats});
  }

  double appetite() const override { return 6; }
  double feature_size() const override { return system_.time_constant_cost() / 10; }

  void fit(std::span<const Lesson> lessons) override {
    for (const Lesson& lesson : lessons) {
      if (lesson.slope.size() > 0) remembered_.add(lesson);
    }
    before_fit_ = trained_;
    for (int step = 0; step < kStepsPerFit; ++step) {
      draw_batch(step == 0 ? lessons : lessons.first(remembered_.size() > 0 ? 0 : lessons.size()));
      if (batch_.empty()) return;
      if (options_.ceres) {
        descend_with_ceres();
      } else {
        descend_with_adam();
      }
    }
    // The actor follows a running mean of the weights, which is steadier than the last ones.
    ++fits_;
    const double share = std::max(kAveraging, 10 / (10 + fits_));
    for (std::size_t i = 0; i < trained_.size(); ++i) {
      inner_weights_[i] += share * (trained_[i] - inner_weights_[i]);
    }
    std::ranges::fill(weights_, 0);
    weights_[0] = 1;
    center_loss_on_weights();
  }

  void save(Knowledge& knowledge) const override {
    Approximator::save(knowledge);
    knowledge["critic_layers"] = options_.critic_layers;
    knowledge["critic_network_weights"] = inner_weights_;
    knowledge["critic_error_weights"] = Numbers(state_weights_.begin(), state_weights_.end());
    knowledge["critic_fits"] = {fits_};
  }

  void restore(const Knowledge& knowledge) override {
    restore_array(knowledge, "critic_network_weights", inner_weights_);
    require_layers(knowledge, "critic_layers", options_.critic_layers);
    Approximator::restore(knowledge);
    Numbers error_weights(system_.states());
    Numbers fits(1);
    restore_array(knowledge, "critic_error_weights", error_weights);
    restore_array(knowledge, "critic_fits", fits);
    if (std::ranges::min(error_weights) <= 0 || fits[0] < 0) {
      throw Refusal("start_from", "the saved critic is damaged; save it again");
    }
    // The cost's weights may have been rescaled since.
    double factor = 0;
    for (std::size_t i = 0; i < error_weights.size(); ++i) factor += system_.error_weight(i);
    factor /= std::reduce(error_weights.begin(), error_weights.end());
    state_weights_ = Vector(error_weights);
    scale(state_weights_, factor);
    if (system_.has_lyapunov()) weights_.back() *= factor;
    center_loss_on_weights();
    fits_ = fits[0];
    trained_ = inner_weights_;
  }

 private:
  struct Example {
    const Lesson* lesson;
    Vector probe;
  };

  double bowl(In error) const {
    double sum = 0;
    for (std::size_t i = 0; i < error.size(); ++i) sum += state_weights_[i] * square(error[i]);
    return kBeats * system_.time_unit() * sum;
  }

  void features(In inner_weights, In error, Out values) const override {
    const double exponent = network_.forward(inner_weights, error)[0];
    values[0] = bowl(error) * std::exp(std::clamp(exponent, -kLargestExponent, kLargestExponent));
  }

  void add_feature_expansion(In error, Out gradient, Out hessian) const override {
    if (weights_[0] == 0) return;
    double feature = 0;
    features(inner_weights_, error, {&feature, 1});
    const double value = weights_[0] * feature;
    Vector slope(error.size());
    network_.backward(inner_weights_, {&value, 1}, {}, slope);
    const double factor = 2 * kBeats * system_.time_unit() * value / bowl(error);
    for (std::size_t i = 0; i < error.size(); ++i)
      slope[i] += factor * state_weights_[i] * error[i];
    add_bowl(error, value, slope, gradient, hessian);
  }

  /// The lessons of real transitions among `fresh`, and imagined ones drawn from memory.
  void draw_batch(std::span<const Lesson> fresh) {
    batch_.clear();
    for (const Lesson& lesson : fresh) {
      if (lesson.slope.size() == 0) batch_.push_back({&lesson, {}});
    }
    for (int i = 0; i < kBatch && remembered_.size() > 0; ++i) {
      const Lesson& lesson = remembered_.aged(random_.index(remembered_.size()));
      batch_.push_back({&lesson, probe_near(lesson, random_)});
    }
  }

  /// Huber's loss, so that a lesson from across a ridge of the cost-to-go does not dominate.
  static double robust(double miss, double limit, double& slope) {
    slope = std::clamp(miss, -limit, limit);
    return slope * (miss - slope / 2);
  }

  /// On the logarithm of the value, and on its rise towards the probe.
  double batch_loss(In weights, Out gradient) const {
    std::ranges::fill(gradient, 0);
    double total_weight = 0;
    for (const Example& example : batch_) total_weight += example.lesson->weight;
    double loss = 0;
    for (const auto& [lesson, probe] : batch_) {
      const double share = lesson->weight / total_weight;
      const double miss = network_.forward(weights, lesson->error)[0] -
                          std::log(lesson->value / bowl(lesson->error));
      double pull = 0;
      loss += share * robust(miss, kLargeValueMiss, pull);
      if (probe.size() > 0) {
        const double rise =
            (dot(lesson->slope, probe) - dot(lesson->slope, lesson->error)) / lesson->value;
        const double miss_there = probe_network_.forward(weights, probe)[0] -
                                  std::log(lesson->value / bowl(probe)) - rise;
        double slope_pull = 0;
        loss += share * kSlopeWeight *
                robust((miss_there - miss) / kProbeShare, kLargeSlopeMiss, slope_pull);
        slope_pull *= kSlopeWeight / kProbeShare;
        probe_network_.backward(weights, std::array{share * slope_pull}, gradient, {});
        pull -= slope_pull;
      }
      network_.backward(weights, std::array{share * pull}, gradient, {});
    }
    return loss;
  }

  void descend_with_adam() {
    constexpr double kGradientMemory = 0.9;
    constexpr double kSquareMemory = 0.99;
    if (!std::isfinite(batch_loss(trained_, gradient_))) return;
    ++adam_steps_;
    const double rate = kLearningRate / std::sqrt(1 + fits_ / kAnnealingFits) /
                        (1 - std::pow(kGradientMemory, adam_steps_));
    const double unbias = 1 / (1 - std::pow(kSquareMemory, adam_steps_));
    for (std::size_t i = 0; i < trained_.size(); ++i) {
      mean_gradient_[i] += (1 - kGradientMemory) * (gradient_[i] - mean_gradient_[i]);
      mean_square_[i] += (1 - kSquareMemory) * (square(gradient_[i]) - mean_square_[i]);
      // The proximal form of β₃‖w − w_k‖², which is stable at any β₃.
      const double stiffness = (std::sqrt(unbias * mean_square_[i]) + 1e-8) / rate;
      const double beta = options_.critic_regularization;
      trained_[i] -=
          (mean_gradient_[i] + beta * (trained_[i] - before_fit_[i])) / (stiffness + beta);
    }
  }

  void descend_with_ceres() {
    // Solved to the end, a small batch would be learned by heart.
    constexpr double kLeastRegularization = 1;
    constexpr int kIterations = 3;
    const double beta = kLeastRegularization + options_.critic_regularization;
    const Numbers start = trained_;
    const auto loss = [&](In weights, Out gradient) {
      const double fit = batch_loss(weights, gradient);
      add_scaled(gradient, beta, weights);
      add_scaled(gradient, -beta, start);
      return fit + beta / 2 * squared_distance(weights, start);
    };
    ceres_minimise(loss, trained_, kIterations);
  }

  const Options& options_;
  Network network_;
  Network probe_network_ = network_;  ///< Keeps the activations of a second point.
  Random random_;
  Vector state_weights_;
  Ring<Lesson> remembered_;
  std::vector<Example> batch_;
  Numbers trained_;
  Numbers before_fit_;
  Numbers gradient_;
  Numbers mean_gradient_;
  Numbers mean_square_;
  double fits_ = 0;
  double adam_steps_ = 0;
};

}  // namespace

std::unique_ptr<Approximator> make_neural_approximator(const KnownSystem& system,
                                                       const Options& options) {
  return std::make_unique<NeuralApproximator>(system, options);
}

}  // namespace calf::agents
