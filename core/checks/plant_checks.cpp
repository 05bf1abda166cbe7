#include "core/checks/plant_checks.hpp"

#include "core/control/problem/motion.hpp"
#include "core/plugins/exception_text.hpp"
#include "core/scenario/hints.hpp"
#include "core/scenario/plant.hpp"
#include "core/scenario/sweep/plugin_reader.hpp"
#include "core/systems/typed_model.hpp"
#include "core/yaml/input_caps.hpp"
#include "core/yaml/values.hpp"

namespace calf {
namespace {

/// Empty if the plant can stand in for the model.
std::string mismatch(const Model& plant, const Model& given, double sampling_time) {
  if (plant.state_size() != given.state_size() || plant.action_size() != given.action_size()) {
    return "the plant would have other states or actions than the model";
  }
  const DiscreteTime* discrete = as_discrete(plant);
  if (discrete && std::abs(discrete->period() / sampling_time - 1) > 1e-9) {
    return "the plant would move in other steps of time than the model";
  }
  if (sampling_time / plant.info().integration_step > caps::kPlantStepsPerSample) {
    return "a sample of the plant would take too many integration steps";
  }
  return "";
}

}  // namespace

void fit_plant(Scenario& scenario, const Model& given, const PluginRegistry& plugins,
               const WrittenKeys& written) {
  if (scenario.model == Modelling::unknown && dynamic_cast<const ModelWithDerivedPolicy*>(&given)) {
    written.refuse("model",
                   scenario.environment.name() +
                       " has no policy but one derived from its equations, which `unknown` may not "
                       "use; give it a `nominal` policy, or write adapt");
  }
  if (lacks_equations(given)) {
    if (scenario.model == Modelling::given || scenario.model == Modelling::adapt) {
      written.refuse("model", scenario.environment.name() +
                                  " has no equations; give it `rates`, or write unknown");
    }
    scenario.model = Modelling::unknown;
  }
  if (scenario.plant.empty()) return;

  const LoadedPlugin& plugin = *scenario.environment.plugin(plugins, PluginKind::environment);
  bool is_valid = true;
  for (auto& [name, value] : scenario.plant) {
    const Parameter* parameter = find_parameter(plugin, name);
    const auto* text = std::get_if<std::string>(&value);
    const ParsedValue parsed = parameter
                                   ? parse_value(text ? *text : value_yaml(value), *parameter)
                                   : ParsedValue{{}, why_no_parameter(plugins, name, {&plugin})};
    if (parsed.value) {
      value = *parsed.value;
    } else {
      written.refuse(dotted(kPlantKey, name), parsed.problem);
      is_valid = false;
    }
  }
  if (!is_valid) return;
  try {
    const auto plant = static_cast<const EnvironmentPlugin&>(*plugin.factory)
                           .make_model(scenario.plant_settings());
    const std::string problem = mismatch(*plant, given, scenario.sampling_time);
    if (!problem.empty())
      written.refuse(kPlantKey, problem + "; set that parameter under environment");
  } catch (...) {
    written.refuse(kPlantKey, "with these values, " + current_exception_text());
  }
}

}  // namespace calf
