#pragma once

#include <memory>

#include "plugins/agents/common/known_system.hpp"
#include "plugins/agents/common/numerics/nonnegative_solver.hpp"

namespace calf::agents {

/// What the cost-to-go should be at one error.
struct Lesson {
  Vector error;
  double value = 0;
  Vector slope{};  ///< Its gradient, or empty where that is unknown.
  double weight = 1;
};

/// An estimate of the cost-to-go, in the cost's units: weights ≥ 0 times basis functions ≥ 0. The
/// basis is the features of a derived class, and then L in its unit if the agent reads it.
class Approximator {
 public:
  virtual ~Approximator() = default;

  std::size_t size() const { return weights_.size(); }
  In weights() const { return weights_; }

  /// What shapes the features, if anything does.
  In inner_weights() const { return inner_weights_; }

  void basis(In inner_weights, In error, Out values) const;
  double value(In inner_weights, In weights, In error) const;
  double value(In error) const { return value(inner_weights_, weights_, error); }

  /// Adds the gradient, and a positive semidefinite stand-in for the Hessian.
  void add_expansion(In error, Out gradient, Out hessian) const;

  /// One online update, on the relative error.
  virtual void fit(std::span<const Lesson> lessons) = 0;

  /// The latest fit's loss as a function of the weights, which are at its minimum.
  const QuadraticLoss& loss() const { return loss_; }

  /// How many imagined plans a sample it takes to keep this kind of critic fed.
  virtual double appetite() const = 0;

  /// What a feature comes to at an error of one unit, roughly.
  virtual double feature_size() const { return 1; }

  virtual void save(Knowledge& knowledge) const;
  virtual void restore(const Knowledge& knowledge);

 protected:
  Approximator(const KnownSystem& system, std::size_t features);

  virtual void features(In inner_weights, In error, Out values) const = 0;
  virtual void add_feature_expansion(In error, Out gradient, Out hessian) const = 0;

  /// For a positive definite function known only by its value and gradient: the curvature of a
  /// quadratic bowl with that value, and more along the gradient.
  static void add_bowl(In error, double value, In slope, Out gradient, Out hessian);

  /// A point near the lesson's, in a random direction. The rise towards it tests the slope.
  static Vector probe_near(const Lesson& lesson, Random& random);
  static constexpr double kProbeShare = 0.02;

  /// Starts as ζ/a times L, brought to the cost's scale, or without L as ζ/a times `cost_like`, a
  /// set of weights.
  void start_as(const Options& options, In cost_like);
  void center_loss_on_weights();

  const KnownSystem& system_;
  Numbers weights_;
  Numbers inner_weights_;
  QuadraticLoss loss_;

 private:
  double lyapunov_feature(In error) const {
    return system_.lyapunov(error) / system_.lyapunov_unit();
  }

  std::size_t features_;
  mutable Numbers values_;
};

std::unique_ptr<Approximator> make_linear_approximator(const KnownSystem& system,
                                                       const Options& options);
std::unique_ptr<Approximator> make_neural_approximator(const KnownSystem& system,
                                                       const Options& options);

}  // namespace calf::agents
