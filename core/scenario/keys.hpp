// The scenario's own keys, declared once like a plugin's parameters.
#pragma once

#include <array>
#include <optional>

#include <calf/environment.hpp>

#include "core/plugins/registry.hpp"
#include "core/scenario/scenario.hpp"

namespace calf {

inline constexpr int kScenarioVersion = 1;
inline constexpr std::array kPluginKinds{PluginKind::environment, PluginKind::agent,
                                         PluginKind::noise};

/// Under their dotted names, in the order of a file, with the model's defaults and column names.
/// `cost.zones` is not among them: each zone is a map of `zone_parameters()`. Nor are `limits`
/// and `actuators`.
std::vector<Parameter> scenario_parameters(const ModelInfo& model);
const std::vector<Parameter>& zone_parameters();

bool is_scenario_parameter(std::string_view key);

/// The value of one of `scenario_parameters`. A seed above 2^53 is rounded here, and only here.
Value scenario_value(const Scenario& scenario, std::string_view key);

/// One line of YAML for such a value, which may be one that the key refuses.
std::string scenario_value_yaml(const Value& value, std::string_view key);

/// Any target as a form shows it, without its brackets: `cos(t), sin(t), 0`, `times: [...], points:
/// [...]`, or `auto` for a system file's own moving one. `scenario_value` has only the numbers at
/// time 0, but `scenario_value_yaml` takes such a text for `target` too.
std::string target_text(const Scenario& scenario);

/// One line of YAML for `cost.zones`, for `limits` and for `actuators`.
std::string zones_yaml(const std::vector<CostZone>& zones);
std::string limits_yaml(const std::optional<NamedLimits>& limits);
std::string actuators_yaml(const std::optional<NamedActuators>& actuators);

/// The plugin of a scenario that names none.
std::string_view default_plugin(PluginKind kind);

/// Takes the default agent's place where the environment has no Lyapunov function of its own.
inline constexpr std::string_view kAgentWithoutLyapunov = "calf-fallback";

/// The kind whose key is `key`, if any.
std::optional<PluginKind> kind_named(std::string_view key);

template <class AnyScenario>
auto& choice_of(AnyScenario& scenario, PluginKind kind) {
  if (kind == PluginKind::environment) return scenario.environment;
  return kind == PluginKind::agent ? scenario.agent : scenario.noise;
}

}  // namespace calf
