// An environment has two faces: a constant model, which is all that an agent sees, and a plant,
// which moves the true state.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>

#include <calf/drawing.hpp>
#include <calf/plugin.hpp>

namespace calf {

enum class Role {
  plain,
  x,  ///< With `y`, a position in metres: it can be dragged, and cost zones apply to it.
  y,
  heading,  ///< An angle whose error is wrapped once, at the start, and is continuous after that.
  angle,    ///< An angle whose error is always wrapped into (−π, π].
};

struct StateVariable {
  std::string name;
  std::string unit{};
  Role role = Role::plain;
};

struct ActionVariable {
  std::string name;
  std::string unit{};
  double low = -1;
  double high = 1;
};

struct ModelInfo {
  std::vector<StateVariable> states;
  std::vector<ActionVariable> actions;
  Numbers default_start;
  Numbers default_target;
  Numbers default_weights;           ///< The diagonal of H: error states, then actions.
  double integration_step = 0.0125;  ///< The plant's longest step, in seconds.
};

class Model {
 public:
  explicit Model(ModelInfo info) : info_(std::move(info)) {}
  virtual ~Model() = default;

  const ModelInfo& info() const { return info_; }
  std::size_t state_size() const { return info_.states.size(); }
  std::size_t action_size() const { return info_.actions.size(); }

  /// f(x, u).
  virtual void dynamics(In state, In action, Out rate) const = 0;

  /// The stabilizing policy η, within the action limits.
  virtual void nominal_action(In error, In target, Out action) const = 0;

  /// Whether the error is within the target's tolerance.
  virtual bool arrived(In error) const = 0;

  /// f(x, u), ∂f/∂x and ∂f/∂u, with a row for each component of f. Numerical unless overridden.
  virtual void linearize(In state, In action, Out rate, Out by_state, Out by_action) const {
    dynamics(state, action, rate);
    differentiate(state, by_state, [&](In moved, Out out) { dynamics(moved, action, out); });
    differentiate(action, by_action, [&](In moved, Out out) { dynamics(state, moved, out); });
  }

  /// The error is E·(state − target), with an invertible E. `matrix` arrives as the identity.
  virtual void error_frame(In /*target*/, Out /*matrix*/) const {}

  /// The mixing matrix σ(x, u) times `noise`. The identity unless overridden.
  virtual void mix_noise(In /*state*/, In /*action*/, In noise, Out rate) const {
    std::copy(noise.begin(), noise.end(), rate.begin());
  }

 private:
  template <class Function>
  void differentiate(In point, Out jacobian, const Function& function) const {
    std::array<double, kMaxDimension> moved{};
    std::array<double, kMaxDimension> above{};
    std::array<double, kMaxDimension> below{};
    std::copy(point.begin(), point.end(), moved.begin());
    for (std::size_t column = 0; column < point.size(); ++column) {
      const double step = 1e-6 * std::max(1.0, std::abs(point[column]));
      moved[column] = point[column] + step;
      function(In(moved.data(), point.size()), Out(above.data(), state_size()));
      moved[column] = point[column] - step;
      function(In(moved.data(), point.size()), Out(below.data(), state_size()));
      moved[column] = point[column];
      for (std::size_t row = 0; row < state_size(); ++row) {
        jacobian[row * point.size() + column] = (above[row] - below[row]) / (2 * step);
      }
    }
  }

  ModelInfo info_;
};

/// Optional, for a Model: a function L that falls under the nominal policy.
class LyapunovFunction {
 public:
  virtual ~LyapunovFunction() = default;
  virtual double lyapunov(In error) const = 0;
};

/// Optional, for a Model that moves from sample to sample. The lab then steps it exactly, and
/// charges a sample δ·r(x, u). Its `dynamics` must be (next − state) / period.
class DiscreteTime {
 public:
  virtual ~DiscreteTime() = default;
  virtual double period() const = 0;  ///< The only sampling time that it allows.
  virtual void next(In state, In action, Out next) const = 0;
};

/// Bounds on one state, in the world's frame. They belong to the allowed set.
struct Limit {
  double low = -kInfinity;
  double high = kInfinity;
  bool operator==(const Limit&) const = default;
};

/// Optional, for a Model: the defaults of a scenario's keys that ModelInfo lacks.
class ScenarioDefaults {
 public:
  virtual ~ScenarioDefaults() = default;
  virtual std::vector<Limit> default_limits() const { return {}; }  ///< For each state, or empty.
  virtual double default_sampling_time() const { return 0; }        ///< 0 leaves it to the lab.
  virtual double default_duration() const { return 0; }             ///< Likewise.

  /// Whether `cost.action_target` is `equilibrium` rather than `zero`.
  virtual bool charges_actions_from_equilibrium() const { return false; }
};

/// The policy u = hold − gain·error, and the quadratic form errorᵀ·value·error that falls under it.
struct LinearPolicy {
  Numbers hold;
  Numbers gain;  ///< A row for each action.
  Numbers value;
};

/// A Model that leaves its nominal policy and L to the lab, which derives them by LQR for each
/// scenario's target, weights and sampling time.
class ModelWithDerivedPolicy : public Model, public LyapunovFunction {
 public:
  using Model::Model;

  /// The lab calls this before anything uses the policy.
  void adopt(LinearPolicy policy) { policy_ = std::move(policy); }

  void nominal_action(In error, In /*target*/, Out action) const override {
    for (std::size_t a = 0; a < action.size(); ++a) {
      action[a] = std::clamp(policy_.hold[a] - row_times(policy_.gain, a, error),
                             info().actions[a].low, info().actions[a].high);
    }
  }

  double lyapunov(In error) const override {
    double sum = 0;
    for (std::size_t i = 0; i < error.size(); ++i) {
      sum += error[i] * row_times(policy_.value, i, error);
    }
    return sum;
  }

 private:
  static double row_times(const Numbers& matrix, std::size_t row, In vector) {
    double sum = 0;
    for (std::size_t i = 0; i < vector.size(); ++i) {
      sum += matrix[row * vector.size() + i] * vector[i];
    }
    return sum;
  }

  LinearPolicy policy_;
};

/// The true system. Only the simulation touches it.
class Plant {
 public:
  virtual ~Plant() = default;

  /// Begins an episode. `seed` is for the plant's own randomness, such as sensor error.
  virtual void reset(In start, std::uint64_t seed) = 0;

  /// Takes the action of the next sample.
  virtual void hold(In action) = 0;

  /// Moves on by a part of a sample, with `disturbance` (σZ') added to the state's rate.
  virtual void advance(double seconds, In disturbance) = 0;

  virtual In state() const = 0;

  /// What the agent is told, once a sample.
  virtual In observe() { return state(); }

  /// Puts the system elsewhere in mid-run. Returns false if that cannot be done.
  virtual bool displace(In state) = 0;

  /// Stops a physical system until the next `hold`, as for a pause.
  virtual void halt() noexcept {}

  /// This episode's counts so far, in the order of PlantInfo::counters.
  virtual void count(Out /*counts*/) const {}

  /// Where the body touches an obstacle.
  virtual std::span<const Point> contacts() const { return {}; }
};

struct PlantInfo {
  bool real_time = false;  ///< Paced by the clock: never run in parallel, hurried or unasked.
  std::vector<std::string> counters{};  ///< Further columns of the summary, such as `contacts`.
};

class EnvironmentPlugin : public Plugin {
 public:
  virtual std::unique_ptr<Model> make_model(const Settings& settings) const = 0;

  /// Null stands for a plant that follows the model's own dynamics. Called only to run.
  virtual std::unique_ptr<Plant> make_plant(const Settings& /*settings*/) const { return nullptr; }
  virtual PlantInfo plant_info() const { return {}; }
};

}  // namespace calf
