#include "tests/support/lab.hpp"

namespace calf::test {

const PluginRegistry& plugins() {
  static const PluginRegistry registry = PluginRegistry::standard();
  return registry;
}

const PluginRegistry& plugins_with_examples() {
  static const PluginRegistry registry = [] {
    PluginRegistry extended = plugins();
    extended.load_folder(plugins().searched_folders().front().parent_path() / "examples");
    return extended;
  }();
  return registry;
}

std::filesystem::path source_path(const std::string& relative) {
  return std::filesystem::path(CALF_SOURCE_DIR) / relative;
}

PluginChoice choose(PluginKind kind, const std::string& type, const Settings::Map& changes,
                    const PluginRegistry& registry) {
  const LoadedPlugin* plugin = registry.find(kind, type);
  if (!plugin) throw std::logic_error("there is no plugin called " + type);
  Settings settings(plugin->info.parameters);
  for (const auto& [name, value] : changes) {
    if (settings.at(name).index() != value.index()) throw std::logic_error("wrong type: " + name);
    settings.set(name, value);
  }
  return {type, settings};
}

Scenario scenario_for(const std::string& agent, const Settings::Map& agent_changes,
                      const std::string& environment, const PluginRegistry& registry) {
  Scenario scenario{.environment = choose(PluginKind::environment, environment, {}, registry),
                    .agent = choose(PluginKind::agent, agent, agent_changes, registry),
                    .noise = choose(PluginKind::noise, "none", {}, registry)};
  const auto model =
      factory_of<EnvironmentPlugin>(registry, PluginKind::environment, scenario.environment)
          .make_model(scenario.environment.settings);
  scenario.start = model->info().default_start;
  scenario.start_spread = Numbers(scenario.start.size());
  scenario.target = model->info().default_target;
  scenario.cost.weights = model->info().default_weights;
  return scenario;
}

Outcome run(Simulation& simulation) {
  Outcome outcome;
  while (!simulation.finished()) {
    outcome.samples.push_back(simulation.step());
    if (outcome.samples.back().ends_episode()) outcome.episodes.push_back(simulation.summary());
  }
  return outcome;
}

Outcome run(const Scenario& scenario, const PluginRegistry& registry) {
  Simulation simulation(scenario, registry);
  return run(simulation);
}

}  // namespace calf::test
