#include "core/control/features.hpp"
#include "plugins/agents/policy/onnx_reader.hpp"

namespace calf::agents::policy {
namespace {

class Policy : public Agent {
 public:
  Policy(const Task& task, Network network, bool stretches)
      : task_(task), network_(std::move(network)), stretches_(stretches) {}

  Mode act(In state, Out action) override {
    find_features(task_, state, network_.values[0]);
    const In output = network_.evaluate();
    for (std::size_t a = 0; a < action.size(); ++a) {
      const ActionVariable& limits = task_.model().info().actions[a];
      action[a] =
          stretches_ ? limits.low + (output[a] + 1) / 2 * (limits.high - limits.low) : output[a];
    }
    return Mode::own;
  }

 private:
  const Task& task_;
  Network network_;
  bool stretches_;
};

Network network_for(const Task& task, const std::string& file) {
  if (file.empty()) throw Refusal("file", "it has no network; set `file` to an ONNX file");
  Numbers features;
  find_features(task, task.target(), features);
  try {
    Network network = read_onnx(file, features.size());
    const std::size_t outputs = network.values[network.output].size();
    if (outputs == task.model().action_size()) return network;
    throw std::runtime_error("its first output has " + std::to_string(outputs) +
                             " numbers, and this environment's action has " +
                             std::to_string(task.model().action_size()) +
                             "; train it on this environment");
  } catch (const std::runtime_error& error) {
    throw Refusal("file", file + ": " + error.what());
  }
}

class PolicyPlugin : public AgentPlugin {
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
              .help = "With unit, -1 and 1 stand for an action's limits, as in SAC and TD3. With "
                      "action it is in the action's own units, as in PPO. Auto is unit if the "
                      "network ends in tanh.",
              .choices = {"auto", "unit", "action"}}}};
  }

  std::unique_ptr<Agent> make_agent(const Settings& settings, const Task& task) const override {
    Network network = network_for(task, settings.text("file"));
    const std::string& output = settings.text("output");
    const bool stretches = output == "auto" ? network.ends_in_tanh : output == "unit";
    return std::make_unique<Policy>(task, std::move(network), stretches);
  }
};

}  // namespace
}  // namespace calf::agents::policy

CALF_EXPORT_PLUGIN(calf::agents::policy::PolicyPlugin)
