// What tests and benchmarks need to set up a run.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/simulation/simulation.hpp"

namespace calf::test {

/// The plugins of this build, loaded once.
const PluginRegistry& plugins();

/// Those, and the ones of plugins/examples, such as `pendulum`.
const PluginRegistry& plugins_with_examples();

/// A path in the checkout, such as `scenarios/paper.yaml`.
std::filesystem::path source_path(const std::string& relative);

/// A plugin with its defaults, apart from `changes`.
PluginChoice choose(PluginKind kind, const std::string& type, const Settings::Map& changes = {},
                    const PluginRegistry& registry = plugins());

/// The environment's default task, without noise.
Scenario scenario_for(const std::string& agent, const Settings::Map& agent_changes = {},
                      const std::string& environment = "robot",
                      const PluginRegistry& registry = plugins());

struct Outcome {
  std::vector<Sample> samples;
  std::vector<EpisodeSummary> episodes;

  const EpisodeSummary& last() const { return episodes.back(); }
};

/// Runs to the end.
Outcome run(Simulation& simulation);
Outcome run(const Scenario& scenario, const PluginRegistry& registry = plugins());

}  // namespace calf::test
