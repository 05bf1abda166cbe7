#include <calf/agent.hpp>

namespace calf::agents {
namespace {

class Manual : public Agent, public Steerable {
 public:
  Manual(const Model& model, double effort)
      : limits_(model.info().actions), effort_(effort), axes_(limits_.size()) {}

  void steer(In axes) override {
    std::copy_n(axes.begin(), std::min(axes.size(), axes_.size()), axes_.begin());
  }

  Mode act(In /*state*/, Out action) override {
    for (std::size_t i = 0; i < action.size(); ++i) {
      action[i] = effort_ * std::abs(axes_[i]) * (axes_[i] < 0 ? limits_[i].low : limits_[i].high);
    }
    return Mode::own;
  }

 private:
  const std::vector<ActionVariable>& limits_;
  double effort_;
  Numbers axes_;
};

class ManualPlugin : public AgentPlugin {
 public:
  PluginInfo info() const override {
    return {"manual",
            "You drive, with the arrow keys in the window. In batch mode its action is zero.",
            {{.name = "effort",
              .default_value = 1.0,
              .range = {.low = 0, .high = 1, .low_excluded = true},
              .help = "The share of an action's limit that a key asks for."}}};
  }
  std::unique_ptr<Agent> make_agent(const Settings& settings, const Task& task) const override {
    return std::make_unique<Manual>(task.model(), settings.real("effort"));
  }
};

}  // namespace
}  // namespace calf::agents

CALF_EXPORT_PLUGIN(calf::agents::ManualPlugin)
