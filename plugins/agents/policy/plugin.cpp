#include <calf/input_files.hpp>

#include "core/control/features.hpp"
#include "plugins/agents/policy/onnx_reader.hpp"
#include "plugins/agents/policy/output_scale.hpp"

namespace calf::agents::policy {
namespace {

class Policy : public Agent {
 public:
  Policy(const Task& task, Network network, bool stretches)
      : task_(task), network_(std::move(network)), stretches_(stretches) {}

  Mode act(In state, Out action) override {
    find_features(task_, state, observation_);
    network_.evaluate(observation_);
    for (std::size_t a = 0; a < action.size(); ++a) {
      const ActionVariable& limits = task_.model().info().actions[a];
      const double output = network_.numbers[network_.output[a]];
      action[a] = stretches_ ? limits.low + (output + 1) / 2 * (limits.high - limits.low) : output;
    }
    return Mode::own;
  }

 private:
  const Task& task_;
  Network network_;
  bool stretches_;
  Numbers observation_;
};

Network network_for(const Task& task, const std::string& file) {
  if (file.empty()) throw Refusal("file", "it has no network; set `file` to an ONNX file");
  Numbers features;
  find_features(task, task.target(), features);
  try {
    Network network = read_onnx(file, features.size());
    const std::size_t outputs = network.output.size();
    if (outputs == task.model().action_size()) return network;
    throw std::runtime_error("its first output has " + std::to_string(outputs) +
                             " numbers, and this environment's action has " +
                             std::to_string(task.model().action_size()) +
                             "; train it on this environment");
  } catch (const std::runtime_error& error) {
    throw Refusal("file", file + ": " + error.what());
  }
}

bool stretches(const Settings& settings, const Network& network, const Task& task) {
  if (settings.text("output") != "auto") return settings.text("output") == "unit";
  try {
    return has_unit_scale(network.output_origins, task.model().info().actions);
  } catch (const std::runtime_error& error) {
    throw Refusal("output", settings.text("file") + ": " + error.what());
  }
}

class PolicyPlugin : public AgentPlugin, public InputFiles {
 public:
  PluginInfo info() const override {
    return {"policy",
            "A trained network from an ONNX file, on the Gymnasium environment's observation.",
            {{.name = "file",
              .type = Type::path,
              .default_value = std::string(),
              .help = "The network. Its first output is the action."},
             {.name = "output",
              .type = Type::choice,
              .default_value = std::string("auto"),
              .help = "With unit, -1 and 1 stand for an action's limits. With action it is in the "
                      "action's own units. Auto is unit if the output is a tanh that keeps its "
                      "scale, and asks you to choose where the network leaves that open.",
              .choices = {"auto", "unit", "action"}}}};
  }

  std::unique_ptr<Agent> make_agent(const Settings& settings, const Task& task) const override {
    Network network = network_for(task, settings.text("file"));
    const bool is_unit = stretches(settings, network, task);
    return std::make_unique<Policy>(task, std::move(network), is_unit);
  }

  std::vector<std::string> input_files(std::string_view /*parameter*/,
                                       const std::string& path) const override {
    std::vector<std::string> files{path};
    for (const std::filesystem::path& file : weight_files(path)) files.push_back(file);
    return files;
  }
};

}  // namespace
}  // namespace calf::agents::policy

CALF_EXPORT_PLUGIN(calf::agents::policy::PolicyPlugin)
