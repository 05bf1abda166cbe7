// How a model moves over a sample. The plant and every prediction that has to be exact share this
// arithmetic, so they agree to the last bit.
#pragma once

#include <calf/agent.hpp>

#include "core/control/problem/actuated.hpp"
#include "core/control/problem/time_varying.hpp"
#include "core/control/problem/timeline.hpp"
#include "core/control/work.hpp"

namespace calf {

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

  /// A step is never split if its length times the second difference of Runge–Kutta's four rates is
  /// within this many tolerances.
  static constexpr double kHarmlessBend = 0.2;
};

/// Optional, for a Model that knows the work of evaluating its rates once.
class KnowsWork {
 public:
  virtual ~KnowsWork() = default;
  virtual std::size_t work_of_rates() const = 0;
};

/// A rough step is never split. It is for guesses, which often run away, and splitting those can
/// take a hundred times as long.
enum class Stepping { exact, rough };

/// Stands for the model's present instant, where a time would.
inline constexpr double kNow = std::numeric_limits<double>::quiet_NaN();

/// One step of the classical Runge–Kutta method, or of a model in discrete time.
class Stepper {
 public:
  explicit Stepper(const Model& model, Stepping stepping = Stepping::exact);

  /// Unless it is empty, `extent` is widened to hold the step's whole motion: the cubic that has
  /// the step's ends and the rates there, which is Runge–Kutta's own continuous solution.
  void advance(Out state, In action, double seconds, In disturbance,
               std::span<Interval> extent = {}, double time = kNow) const {
    advance(state, ActionPath{action, action, action}, seconds, disturbance, extent, time);
  }
  void advance(Out state, const ActionPath& action, double seconds, In disturbance,
               std::span<Interval> extent = {}, double time = kNow) const;

  std::size_t work_of_rates() const { return work_ ? work_->work_of_rates() : model_.state_size(); }

 private:
  void split(Out state, const ActionPath& action, double seconds, In disturbance,
             std::span<Interval> extent, double time, int splits_left) const;
  void integrate(Out state, const ActionPath& action, double seconds, In disturbance,
                 std::span<Interval> extent, double time, int splits_left) const;

  const Model& model_;
  const DiscreteTime* discrete_;
  const TimeVarying* varying_ = as_time_varying(model_);
  const KnowsWork* work_ = dynamic_cast<const KnowsWork*>(&model_);
  In tolerances_;  ///< Empty if steps are never split.
};

inline constexpr std::array<double, kMaxDimension> kNoDisturbance{};

/// Whole samples of a task's model and its actuators, without noise.
class Motion {
 public:
  /// It takes the plant's own steps, unless `substeps` is set.
  explicit Motion(const Task& task, Stepping stepping = Stepping::exact, int substeps = 0)
      : task_(task),
        actuators_(actuators_of(task.model())),
        model_(plain_model(task.model())),
        stepper_(model_, stepping),
        states_(model_.state_size()),
        sampling_time_(task.sampling_time()),
        substeps_(substeps > 0 ? substeps : substeps_of(model_, sampling_time_)),
        action_weights_(task.cost_weights().subspan(task.model().state_size())),
        action_target_(task.action_target()) {}

  void advance(Out state, In action) const {
    integrate(state, action, kNow, sampling_time_, {}, [](int /*substep*/) {});
  }

  /// Returns the cost. `visit` sees the state after each of the plant's steps.
  template <class Visit>
  double advance(Out state, In action, double seconds, std::span<Interval> extent,
                 const Visit& visit) const {
    double sum = cost_weight(0, substeps_) * task_.state_cost(state);
    integrate(state, action, kNow, seconds, extent, [&](int substep) {
      visit(In(state));
      if (substeps_ > 1) sum += cost_weight(substep, substeps_) * task_.state_cost(state);
    });
    return sum * (seconds / substeps_) / 3 +
           action_cost(action_weights_, action_target_, action) * seconds;
  }

  int substeps() const { return substeps_; }

  /// From `time` on. `visit` is told the number of each step that has been taken.
  template <class Visit>
  void integrate(Out state, In action, double time, double seconds, std::span<Interval> extent,
                 const Visit& visit) const {
    const double substep = seconds / substeps_;
    const Out added = state.subspan(states_);
    for (int i = 0; i < substeps_; ++i) {
      double now = time + i * substep;
      if (actuators_) {
        actuators_->for_steps(
            added, action, i * substep, substep, [&](const ActionPath& path, double length) {
              stepper_.advance(state.first(states_), path, length, kNoDisturbance, extent, now);
              now += length;
            });
      } else {
        stepper_.advance(state, action, substep, kNoDisturbance, extent, now);
      }
      visit(i + 1);
    }
    if (actuators_) actuators_->shift(added, action, 1);
  }

 private:
  const Task& task_;
  const Actuators* actuators_;
  const Model& model_;
  Stepper stepper_;
  std::size_t states_;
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

}  // namespace calf
