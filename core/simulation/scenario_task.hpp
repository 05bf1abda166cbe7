#pragma once

#include <memory>
#include <optional>

#include "core/control/problem/task_details.hpp"
#include "core/plugins/registry.hpp"
#include "core/plugins/variable_names.hpp"
#include "core/scenario/scenario.hpp"

namespace calf {

struct Scales;

/// The factory that `choice` names, which a validated scenario always has.
template <class Factory>
const Factory& factory_of(const PluginRegistry& plugins, PluginKind kind,
                          const PluginChoice& choice) {
  const LoadedPlugin* plugin = choice.plugin(plugins, kind);
  if (!plugin) throw std::runtime_error("there is no plugin called '" + choice.type + "'");
  return static_cast<const Factory&>(*plugin->factory);
}

/// A scenario's model, target and cost. It is constant, and touches no plant.
class ScenarioTask final : public Task, public TaskDetails {
 public:
  ScenarioTask(const Scenario& scenario, const PluginRegistry& plugins);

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
  double most_zone_cost(std::span<const Interval> box) const override;

  double action_cost(In action) const;

  /// With the parameters of `plant`. It is `model()` if there are none.
  const Model& true_model() const { return plant_model_ ? *plant_model_ : *model_; }

  /// Null if the model has none.
  const LyapunovFunction* lyapunov_function() const { return lyapunov_; }

 private:
  void resolve_equilibrium();
  void require_finite_rates(const Scales& scales, In action) const;
  std::string drift_text(In action) const;
  void offset_from_target(In state, Out offset) const;
  double zone_cost(const CostZone& zone, In state) const;

  std::unique_ptr<Model> model_;
  std::unique_ptr<Model> plant_model_;
  const LyapunovFunction* lyapunov_;
  std::size_t size_;
  const NoisePlugin* noise_factory_;
  Settings noise_settings_;
  double sampling_time_;
  std::uint64_t seed_;
  CostSettings cost_;
  Numbers target_;
  Numbers start_;
  double duration_;
  std::vector<Limit> limits_;
  Numbers action_target_;
  std::vector<Actuator> actuators_;
  Numbers to_error_;
  Numbers from_error_;
  Numbers state_weights_;  ///< Q, in the state's cost (x − target)ᵀQ(x − target).
  std::vector<std::size_t> wrapped_;
  std::size_t x_ = 0;
  std::size_t y_ = 0;
};

}  // namespace calf
