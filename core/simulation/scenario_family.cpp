#include "core/simulation/scenario_family.hpp"

#include "core/control/problem/motion.hpp"
#include "core/systems/integration_step.hpp"
#include "core/systems/typed_model.hpp"

namespace calf {
namespace {

bool has_same_shape(const Model& model, const Model& given) {
  return model.state_size() == given.state_size() && model.action_size() == given.action_size() &&
         (as_discrete(model) == nullptr) == (as_discrete(given) == nullptr);
}

}  // namespace

ModelFamily family_of(const Scenario& scenario, const PluginRegistry& plugins, const Model& given) {
  const LoadedPlugin& plugin = *scenario.environment.plugin(plugins, PluginKind::environment);
  ModelFamily family;
  std::vector<std::string> names;
  for (const Parameter& parameter : plugin.info.parameters) {
    if (parameter.type != Type::real) continue;
    const double value = scenario.environment.settings.real(parameter.name);
    if (!std::isfinite(value) || (parameter.zero_is_auto && value == 0)) continue;
    names.push_back(parameter.name);
    family.given.push_back(value);
    family.ranges.push_back(parameter.range);
  }
  family.make = [&, names](In values) -> std::unique_ptr<Model> {
    Settings settings = scenario.environment.settings;
    for (std::size_t p = 0; p < names.size(); ++p) settings.set(names[p], values[p]);
    const systems::KnownIntegrationStep step(given);
    try {
      auto model = static_cast<const EnvironmentPlugin&>(*plugin.factory).make_model(settings);
      return model && has_same_shape(*model, given) ? std::move(model) : nullptr;
    } catch (const std::exception&) {
      return nullptr;
    }
  };
  if (as_time_varying(given)) {
    family.set_time = [](Model& model, double time) {
      dynamic_cast<TypedModel&>(model).set_time(time);
    };
  }
  return family;
}

}  // namespace calf
