#pragma once

#include <calf/agent.hpp>
#include <calf/random.hpp>

#include "core/control/vector.hpp"
#include "plugins/agents/common/actor/lag_estimate.hpp"
#include "plugins/agents/common/options.hpp"

namespace calf::agents {

enum Stream : std::uint64_t {
  planner_stream,
  imagination_stream,
  critic_stream,
  actor_stream,
  noise_stream
};

/// What an agent knows of its task, in the terms of the method.
class KnownSystem {
 public:
  /// Throws Refusal if the agent needs a Lyapunov function and the model has none.
  KnownSystem(const Task& task, const Options& options);

  const Task& task() const { return task_; }
  const Model& model() const { return model_; }
  std::size_t states() const { return states_; }
  std::size_t actions() const { return limits_.size(); }
  const ActionVariable& limits(std::size_t action) const { return limits_[action]; }
  double sampling_time() const { return sampling_time_; }  ///< δ
  Random random(Stream stream) const { return Random(seed_, stream); }

  /// The samples in a span of a plan. Spans shrink for a model with fast dynamics.
  int samples_in(double seconds) const;

  /// An action's value at `effort`, which runs from −1 at its lower limit to 1 at its upper.
  double action_at(std::size_t action, double effort) const {
    return std::lerp(limits_[action].low, limits_[action].high, (effort + 1) / 2);
  }

  Vector error(In state) const;
  Vector state_at(In error) const;
  Vector slope_by_error(In slope_by_state) const;
  double distance(In state) const { return norm(error(state)); }

  bool has_lyapunov() const { return lyapunov_ != nullptr; }
  double lyapunov(In error) const { return lyapunov_->lyapunov(error); }
  void nominal_action(In state, Out action) const;  ///< η
  Vector predict(In state, In action) const;        ///< Λ_u(x)

  /// The task's weights, but none of a state's below a thousandth of the largest. A plan would put
  /// off mending a free state for ever.
  double state_weight(std::size_t i) const { return task_.cost_weights()[i] + added_weights_[i]; }
  double action_weight(std::size_t i) const { return action_weights_[i]; }
  double state_cost(In state) const;
  double expand_state_cost(In state, Out gradient, Out hessian) const;
  double action_cost(In action) const;
  double step_cost(In state, In action, In next) const;

  /// Learns how sluggish the real actuators are, and weighs actions so that plans allow for it.
  void observe(In state, In action, In next);

 private:
  double fastest_rate() const;

  const Task& task_;
  const Model& model_;
  const LyapunovFunction* lyapunov_ = nullptr;
  std::size_t states_;
  std::span<const ActionVariable> limits_;
  double sampling_time_;
  bool euler_;
  std::uint64_t seed_;
  LagEstimate lag_;
  Vector action_weights_;
  Vector added_weights_;
  double unavoidable_cost_ = 0;
  bool adds_weights_ = false;
  double time_scale_;
  std::vector<Vector> error_axes_;  ///< The change of state for a unit of each error.
};

}  // namespace calf::agents
