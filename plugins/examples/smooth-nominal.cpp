// An agent: the nominal policy behind a low-pass filter. Like every agent, it drives any model.
#include <calf/agent.hpp>

namespace {

class SmoothNominal : public calf::Agent {
 public:
  SmoothNominal(const calf::Task& task, double time_constant)
      : task_(task),
        memory_(std::exp(-task.sampling_time() / time_constant)),
        error_(task.model().state_size()) {}

  void begin_episode(calf::In /*state*/) override { last_action_.clear(); }

  calf::Mode act(calf::In state, calf::Out action) override {
    task_.error(state, error_);
    task_.model().nominal_action(error_, task_.target(), action);
    for (std::size_t i = 0; i < last_action_.size(); ++i) {
      action[i] = std::lerp(action[i], last_action_[i], memory_);
    }
    last_action_.assign(action.begin(), action.end());
    return calf::Mode::own;
  }

 private:
  const calf::Task& task_;
  double memory_;
  calf::Numbers error_;
  calf::Numbers last_action_;
};

class SmoothNominalPlugin : public calf::AgentPlugin {
 public:
  calf::PluginInfo info() const override {
    return {"smooth-nominal",
            "The nominal policy with its jumps smoothed out. It has no guarantee.",
            {{.name = "time_constant",
              .default_value = 0.05,
              .range = calf::kPositive,
              .unit = "s",
              .help = "How slowly the action follows the nominal one."}}};
  }

  std::unique_ptr<calf::Agent> make_agent(const calf::Settings& settings,
                                          const calf::Task& task) const override {
    return std::make_unique<SmoothNominal>(task, settings.real("time_constant"));
  }
};

}  // namespace

CALF_EXPORT_PLUGIN(SmoothNominalPlugin)
