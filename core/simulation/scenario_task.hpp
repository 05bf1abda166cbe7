#pragma once

#include <memory>
#include <optional>

#include "core/control/problem/task_details.hpp"
#include "core/plugins/registry.hpp"
#include "core/plugins/variable_names.hpp"
#include "core/scenario/scenario.hpp"
#include "core/simulation/target_path.hpp"
#include "core/systems/typed_task.hpp"

namespace calf {

class ScenarioFormulation;
struct Equilibrium;
struct Scales;

/// The factory that `choice` names, which a validated scenario always has.
template <class Factory>
const Factory& factory_of(const PluginRegistry& plugins, PluginKind kind,
                          const PluginChoice& choice) {
  const LoadedPlugin* plugin = choice.plugin(plugins, kind);
  if (!plugin) throw std::runtime_error("there is no plugin called '" + choice.type + "'");
  return static_cast<const Factory&>(*plugin->factory);
}

/// A scenario's model, target and cost. It touches no plant, and changes only in `set_time`.
class ScenarioTask final : public Task, public TaskDetails {
 public:
  ScenarioTask(const Scenario& scenario, const PluginRegistry& plugins);
  ~ScenarioTask() override;
  ScenarioTask(const ScenarioTask&) = delete;
  ScenarioTask& operator=(const ScenarioTask&) = delete;

  const Model& model() const override { return *model_; }
  double sampling_time() const override { return sampling_time_; }
  std::uint64_t seed() const override { return seed_; }
  In target() const override { return target_; }
  void error(In state, Out error) const override;
  In error_matrix() const override { return to_error_; }
  void state_at(In error, Out state) const override;
  In cost_weights() const override { return cost_.weights; }
  double running_cost(In state, In action) const override;
  double state_cost(In state) const override;
  double expand_state_cost(In state, Out gradient, Out hessian) const override;
  std::unique_ptr<Noise> make_noise(std::uint64_t seed) const override;
  In start() const override { return start_; }
  double duration() const override { return duration_; }
  std::span<const Limit> limits() const override { return limits_; }
  In action_target() const override { return action_target_; }
  std::span<const Actuator> actuators() const override { return actuators_; }
  std::span<const ActionRate> action_rates() const override;
  const Formulation* formulation() const override;
  std::span<const FreeState> free_states() const override { return free_states_; }
  double most_zone_cost(std::span<const Interval> box) const override;

  double action_cost(In action) const;

  /// With the parameters of `plant`. It is `model()` if there are none.
  const Model& true_model() const { return plant_model_ ? *plant_model_ : *model_; }

  /// Null if the model has none.
  const LyapunovFunction* lyapunov_function() const { return lyapunov_; }

  /// Sets the present instant, whose target, equations and drawing the installed interfaces show.
  void set_time(double time);
  /// Gives a model with no policy of its own the present instant's.
  void adopt(LinearPolicy policy);

  /// Throws std::runtime_error, with the expression that has no finite value there.
  void blame(In state, In action, double time, bool is_end) const;
  /// Whether it asks only for rest at a fixed target, which no policy can hold.
  bool is_planned_for_want_of_policy() const;

  // These are safe from any thread, but a Formulation is not.
  bool target_moves() const { return static_cast<bool>(path_); }
  void target_at(double time, Out target) const;
  /// The expressions that have a target, a weight or a limit, and the states whose limits move.
  std::span<const Output> outputs() const;
  void read_outputs(In state, In action, double time, std::span<TypedTask::Reading> readings) const;

 private:
  friend class ScenarioFormulation;

  void aim();
  void begin_planning();
  void survey_free_states(const Scenario& scenario);
  Numbers read_beyond_goal(In state, In action) const;
  /// Sets `is_planned_` if no policy can hold the target.
  void resolve_equilibrium(const Scenario& scenario);
  bool take_action_target();
  bool rest_free_states(const Equilibrium& equilibrium);
  bool derive_policy(const Equilibrium& equilibrium, bool has_moved, bool may_plan);
  void require_finite_rates(const Scales& scales, In action) const;
  std::string drift_text(In action) const;
  void offset_from_target(In state, Out offset) const;
  double zone_cost(const CostZone& zone, In state) const;

  std::unique_ptr<Model> model_;
  std::unique_ptr<Model> plant_model_;
  const TypedTask* typed_ = dynamic_cast<const TypedTask*>(model_.get());
  const LyapunovFunction* lyapunov_;
  std::size_t size_;
  const NoisePlugin* noise_factory_;
  Settings noise_settings_;
  double sampling_time_;
  std::uint64_t seed_;
  CostSettings cost_;
  TargetPath path_;
  Numbers target_;
  Numbers start_;
  double duration_;
  std::vector<Limit> limits_;
  Numbers action_target_;
  std::vector<Actuator> actuators_;
  std::vector<FreeState> free_states_;
  Numbers to_error_;
  Numbers from_error_;
  Numbers state_weights_;  ///< Q, in the state's cost (x − target)ᵀQ(x − target).
  std::vector<std::size_t> wrapped_;
  std::size_t x_ = 0;
  std::size_t y_ = 0;
  std::unique_ptr<ScenarioFormulation> formulation_;
  bool is_planned_ = false;
  bool lacks_policy_ = false;  ///< It has no `nominal`, and no LQR for all of its states.
};

}  // namespace calf
