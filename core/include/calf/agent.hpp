#pragma once

#include <cmath>
#include <memory>

#include <calf/environment.hpp>
#include <calf/noise.hpp>
#include <calf/plugin.hpp>

namespace calf {

/// What an agent is asked to do. The lab implements it, and it outlives the agent.
class Task {
 public:
  virtual ~Task() = default;

  virtual const Model& model() const = 0;
  virtual double sampling_time() const = 0;  ///< δ
  virtual std::uint64_t seed() const = 0;    ///< For the agent's own randomness.

  /// With its heading moved by whole turns to the one nearest the start's.
  virtual In target() const = 0;
  virtual void error(In state, Out error) const = 0;
  virtual In error_matrix() const = 0;  ///< ∂error/∂state
  virtual void state_at(In error, Out state) const = 0;

  /// The diagonal of H: error states, then actions.
  virtual In cost_weights() const = 0;

  /// r(x, u): the state's cost, zones included, plus the weighted squares of the action's
  /// difference from `action_target`.
  virtual double running_cost(In state, In action) const = 0;
  virtual double state_cost(In state) const = 0;

  /// The state's cost, its gradient, and a positive semidefinite stand-in for its Hessian.
  virtual double expand_state_cost(In state, Out gradient, Out hessian) const = 0;

  /// Artificial noise with the scenario's law. It tells nothing of the true noise path.
  virtual std::unique_ptr<Noise> make_noise(std::uint64_t seed) const = 0;

  // The lab's tasks override these four.
  virtual In start() const { return target(); }
  virtual double duration() const { return kInfinity; }
  virtual std::span<const Limit> limits() const { return {}; }  ///< One for each state.
  virtual In action_target() const { return {}; }               ///< The action that costs nothing.
};

/// Who chose an action. `core` is the nominal policy, inside the core ball. An agent never
/// claims `shield`.
enum class Mode { own, nominal, core, shield };

/// An episode is `begin_episode`, and then `act` and `observe` in turn.
class Agent {
 public:
  virtual ~Agent() = default;

  /// Also called when the state is displaced in mid-run. The agent keeps what it has learned.
  virtual void begin_episode(In /*state*/) {}

  /// Chooses the action to hold for the next sample.
  virtual Mode act(In state, Out action) = 0;

  /// Shows where the last action led.
  virtual void observe(In /*state*/) {}
};

/// Optional, for an Agent: the critic Ĵ with its current weights.
class Critic {
 public:
  virtual ~Critic() = default;
  virtual double critic(In state) const = 0;
};

/// A class-K∞ function of the error's norm: one power law inside the unit ball, one outside.
struct Bound {
  double scale = 1;
  double inner_power = 2;
  double outer_power = 2;

  double operator()(double norm) const {
    return scale * std::pow(norm, norm < 1 ? inner_power : outer_power);
  }
};

struct Certificate {
  enum class Kind {
    lyapunov,  ///< C1 to C4 hold for every step, with the weights left by `observe`.
    fallback,  ///< Algorithm 3: at each own action, the critic is δν̄ lower than at the last.
  };
  Kind kind = Kind::lyapunov;
  double rise_rate = 0;   ///< ε
  double decay_rate = 0;  ///< ν̄
  Bound lower{};          ///< α̂_low
  Bound upper{};          ///< α̂_up
  double core_radius = 0;
};

/// Why a new certificate begins. A step of the shield counts as a push.
enum class Renewal { episode, left_core, push, violation };

/// Optional, for an Agent: a promise about its critic, which the lab checks at every step.
class Certified : public Critic {
 public:
  virtual Certificate certificate() const = 0;

  /// C1 is waived once, so that the critic can be rescaled to be admissible at `state`.
  virtual void renew_certificate(In state, Renewal reason) = 0;
};

/// Optional, for a Certified agent: its certificate divides each error by a unit before it takes
/// the norm.
class ErrorUnits {
 public:
  virtual ~ErrorUnits() = default;
  virtual In error_units() const = 0;
};

/// Optional, for an Agent: it hears when the shield replaces its action, before `observe`.
class Overrulable {
 public:
  virtual ~Overrulable() = default;
  virtual void overrule(In applied) = 0;
};

/// Optional, for an Agent: it can do with a model that is being learned, so `model: auto` gives it
/// one. Such a model's dynamics change between steps, and it is not of the environment's own class.
class Adaptive {
 public:
  virtual ~Adaptive() = default;

  /// The change near the target is large enough to derive again whatever was derived from it.
  virtual void follow_model() = 0;
};

/// Stages of whole samples. Each holds action + gain·(x − state), within the action's limits, x
/// being the true state at which it begins. Each table has a row for each stage.
struct Route {
  std::span<const int> lengths;
  In states;
  In actions;
  In gains;
};

/// Optional, for an Agent: what it means to do, starting with the action that `act` has just given.
/// The shield tries it as a way home.
class Routed {
 public:
  virtual ~Routed() = default;
  virtual Route route() const = 0;
};

/// Optional, for an Agent: the states that it expects to pass through, one after another.
class Planning {
 public:
  virtual ~Planning() = default;
  virtual In plan() const = 0;
};

/// Optional, for an Agent that a person drives. Each axis, one an action, is in [−1, 1].
class Steerable {
 public:
  virtual ~Steerable() = default;
  virtual void steer(In axes) = 0;
};

/// Named arrays of what an agent has learned.
using Knowledge = std::map<std::string, Numbers>;

/// Optional, for an Agent that can be saved. If it declares a `path` parameter called
/// `start_from`, the lab restores it from that file before the first episode.
class Trainable {
 public:
  virtual ~Trainable() = default;
  virtual Knowledge knowledge() const = 0;

  /// Throws Refusal if `knowledge` does not fit.
  virtual void restore(const Knowledge& knowledge) = 0;
};

class AgentPlugin : public Plugin {
 public:
  virtual std::unique_ptr<Agent> make_agent(const Settings& settings, const Task& task) const = 0;
};

/// Optional, for an AgentPlugin: `shield: auto` means `true` for its agents.
class ShieldedByDefault {
 public:
  virtual ~ShieldedByDefault() = default;
};

}  // namespace calf
