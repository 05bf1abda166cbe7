#include <calf/agent.hpp>

namespace calf::agents {
namespace {

class Nominal : public Agent {
 public:
  explicit Nominal(const Task& task) : task_(task), error_(task.model().state_size()) {}

  Mode act(In state, Out action) override {
    task_.error(state, error_);
    task_.model().nominal_action(error_, task_.target(), action);
    return Mode::nominal;
  }

 private:
  const Task& task_;
  Numbers error_;
};

class NominalPlugin : public AgentPlugin {
 public:
  PluginInfo info() const override {
    return {"nominal", "The model's stabilizing policy alone. It arrives, but ignores the cost."};
  }
  std::unique_ptr<Agent> make_agent(const Settings& /*settings*/, const Task& task) const override {
    return std::make_unique<Nominal>(task);
  }
};

}  // namespace
}  // namespace calf::agents

CALF_EXPORT_PLUGIN(calf::agents::NominalPlugin)
