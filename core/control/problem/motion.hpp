// How a model moves over a sample. The plant and every prediction that has to be exact share this
// arithmetic, so they agree to the last bit.
#pragma once

#include <calf/agent.hpp>

#include "core/control/vector.hpp"

namespace calf {

/// A quotient that is whole but for rounding counts as whole.
inline double ceiling(double quotient) {
  return std::max(1.0, std::ceil(quotient * (1 - 1e-12)));
}

inline const DiscreteTime* as_discrete(const Model& model) {
  return dynamic_cast<const DiscreteTime*>(&model);
}

/// The plant's steps in a sample. Simpson's rule needs an even number.
inline int substeps_of(const Model& model, double sampling_time) {
  if (as_discrete(model)) return 1;
  return 2 * static_cast<int>(ceiling(sampling_time / (2 * model.info().integration_step)));
}

/// The weight of the state's cost after `substep` of them, in thirds of a substep: Simpson's, or in
/// discrete time all on the sample's start.
inline int cost_weight(int substep, int substeps) {
  if (substeps == 1) return substep == 0 ? 3 : 0;
  if (substep == 0 || substep == substeps) return 1;
  return substep % 2 == 1 ? 4 : 2;
}

inline double action_cost(In weights, In target, In action) {
  double cost = 0;
  for (std::size_t a = 0; a < action.size(); ++a)
    cost += weights[a] * square(action[a] - target[a]);
  return cost;
}

/// Optional, for a Model whose integration step was only estimated. A step is then split wherever
/// the rates change too much within it.
class SplitsSteps {
 public:
  virtual ~SplitsSteps() = default;
  virtual In state_tolerances() const = 0;
};

/// A rough step is never split. It is for guesses, which often run away, and splitting those can
/// take a hundred times as long.
enum class Stepping { exact, rough };

/// One step of the classical Runge–Kutta method, or of a model in discrete time.
class Stepper {
 public:
  explicit Stepper(const Model& model, Stepping stepping = Stepping::exact);

  void advance(Out state, In action, double seconds, In disturbance) const;

 private:
  void integrate(Out state, In action, double seconds, In disturbance, int splits_left) const;

  const Model& model_;
  const DiscreteTime* discrete_;
  In tolerances_;  ///< Empty if steps are never split.
};

/// Whole samples of a task's model, without noise.
class Motion {
 public:
  explicit Motion(const Task& task, Stepping stepping = Stepping::exact)
      : task_(task),
        stepper_(task.model(), stepping),
        sampling_time_(task.sampling_time()),
        substeps_(substeps_of(task.model(), sampling_time_)),
        action_weights_(task.cost_weights().subspan(task.model().state_size())),
        action_target_(task.action_target()) {}

  void advance(Out state, In action) const {
    for (int i = 0; i < substeps_; ++i) {
      stepper_.advance(state, action, sampling_time_ / substeps_, kCalm);
    }
  }

  /// Returns the cost. `visit` sees the state after each of the plant's steps.
  template <class Visit>
  double advance(Out state, In action, double seconds, const Visit& visit) const {
    const double substep = seconds / substeps_;
    double sum = cost_weight(0, substeps_) * task_.state_cost(state);
    for (int i = 1; i <= substeps_; ++i) {
      stepper_.advance(state, action, substep, kCalm);
      visit(In(state));
      if (substeps_ > 1) sum += cost_weight(i, substeps_) * task_.state_cost(state);
    }
    return sum * substep / 3 + action_cost(action_weights_, action_target_, action) * seconds;
  }

 private:
  static constexpr std::array<double, kMaxDimension> kCalm{};

  const Task& task_;
  Stepper stepper_;
  double sampling_time_;
  int substeps_;
  In action_weights_;
  In action_target_;
};

inline bool within(std::span<const Limit> limits, In state) {
  for (std::size_t i = 0; i < state.size(); ++i) {
    if (state[i] < limits[i].low || state[i] > limits[i].high || std::isnan(state[i])) return false;
  }
  return true;
}

/// An episode's samples. The last is cut short where the duration is no multiple of theirs.
struct Timeline {
  Timeline(double sample, double episode)
      : sampling_time(sample),
        duration(episode),
        steps(static_cast<std::int64_t>(ceiling(episode / sample))) {}

  /// Dividing by the rate gives 0.15 where multiplying would give 0.15000000000000002.
  double time_of(std::int64_t step) const {
    return step == steps ? duration : static_cast<double>(step) / (1 / sampling_time);
  }

  double length_of(std::int64_t step) const {
    if (step != steps - 1) return sampling_time;
    const double left = duration - time_of(step);
    return left > sampling_time * (1 - 1e-6) ? sampling_time : left;
  }

  /// The last instant that is not after `time`.
  std::int64_t step_by(double time) const {
    if (time >= duration * (1 - 1e-12)) return steps;
    return static_cast<std::int64_t>(time / sampling_time * (1 + 1e-12));
  }

  double sampling_time;
  double duration;
  std::int64_t steps;
};

}  // namespace calf
