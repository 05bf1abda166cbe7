// Plugins with every type of parameter, and short ways to read a scenario with them.
#pragma once

#include <string>
#include <vector>

#include "core/study/study.hpp"
#include "core/yaml/problem.hpp"
#include "tests/support/lab.hpp"

namespace calf::test {

class ProbePlugin : public AgentPlugin {
 public:
  ProbePlugin(std::string name, std::vector<Parameter> parameters)
      : info_{std::move(name), "Does nothing.", std::move(parameters)} {}

  PluginInfo info() const override { return info_; }

  std::unique_ptr<Agent> make_agent(const Settings& settings, const Task& task) const override {
    if (settings.integer("depth") == 13) throw Refusal("depth", "unlucky; take another");
    if (settings.integer("depth") == 14) throw std::runtime_error("out of order");
    if (settings.integer("depth") == 15 && task.model().info().states[0].name != "x") {
      throw Refusal("", "needs a robot");
    }
    return std::make_unique<Idle>();
  }

 private:
  struct Idle : Agent {
    Mode act(In /*state*/, Out /*action*/) override { return Mode::own; }
  };
  PluginInfo info_;
};

class LiveRobotPlugin : public EnvironmentPlugin {
 public:
  PluginInfo info() const override { return {"live-robot", "Claims to be a real robot."}; }
  PlantInfo plant_info() const override { return {.real_time = true}; }

  std::unique_ptr<Model> make_model(const Settings& /*settings*/) const override {
    const PluginChoice robot = choose(PluginKind::environment, "robot");
    return factory_of<EnvironmentPlugin>(plugins(), PluginKind::environment, robot)
        .make_model(robot.settings);
  }
};

/// The build's plugins and examples, `live-robot`, and the agents `probe` and `plain`.
inline const PluginRegistry& probes() {
  static const ProbePlugin probe(
      "probe",
      {{.name = "depth", .type = Type::integer, .default_value = 4.0, .range = {1, 2000}},
       {.name = "gain", .default_value = 0.5},
       {.name = "eager", .type = Type::flag, .default_value = true},
       {.name = "style",
        .type = Type::choice,
        .default_value = "calm",
        .choices = {"calm", "bold"}},
       {.name = "note", .type = Type::text, .default_value = ""},
       {.name = "file", .type = Type::path, .default_value = ""},
       {.name = "layers", .type = Type::integers, .default_value = Numbers{8}, .max_length = 4},
       {.name = "spread", .type = Type::per_state, .default_value = Numbers{1}},
       {.name = "posts", .type = Type::rows, .default_value = Rows{}, .columns = {"x", "y"}}});
  static const ProbePlugin plain(
      "plain", {{.name = "depth", .type = Type::integer, .default_value = 7.0, .range = {1, 20}},
                {.name = "reach", .default_value = 1.0}});
  static const LiveRobotPlugin live_robot;
  static const PluginRegistry registry = [] {
    PluginRegistry all = plugins_with_examples();
    all.add(probe);
    all.add(plain);
    all.add(live_robot);
    return all;
  }();
  return registry;
}

/// Each of `overrides` is like `agent.depth=3`.
inline ScenarioDocument document_of(std::string_view text,
                                    const std::vector<std::string>& overrides = {}) {
  ScenarioDocument document = ScenarioDocument::read_text(text, "/lab/s.yaml");
  for (const std::string& override : overrides) {
    const std::size_t sign = override.find('=');
    document.set(override.substr(0, sign), override.substr(sign + 1));
  }
  return document;
}

inline Study study_of(std::string_view text, const std::vector<std::string>& overrides = {}) {
  return {document_of(text, overrides), probes()};
}

/// What `read` throws, or nothing.
template <class Read>
std::vector<Problem> problems_from(const Read& read) {
  try {
    read();
  } catch (const InputError& error) {
    return error.problems();
  }
  return {};
}

inline std::vector<Problem> problems_of(std::string_view text,
                                        const std::vector<std::string>& overrides = {}) {
  return problems_from([&] { study_of(text, overrides); });
}

/// Whether the resolved text gives the same text, axes and runs. It compares up to 50 runs.
inline bool repeats_itself(const Study& study) {
  const Study again(ScenarioDocument::read_text(study.resolved_text(), "/elsewhere/s.yaml"),
                    probes(), Validation::without_agents);
  if (again.resolved_text() != study.resolved_text()) return false;
  if (again.run_count() != study.run_count()) return false;
  for (std::size_t run = 0; run < study.run_count(); run += study.run_count() / 50 + 1) {
    if (again.scenario(run) != study.scenario(run)) return false;
    const std::vector<std::size_t> at = study.coordinates(run);
    if (again.coordinates(run) != at) return false;
    for (std::size_t i = 0; i < at.size(); ++i) {
      const SweepAxis& axis = study.axes()[i];
      const SweepAxis& twin = again.axes()[i];
      if (axis.key != twin.key || axis.values[at[i]] != twin.values[at[i]]) return false;
    }
  }
  return true;
}

}  // namespace calf::test
