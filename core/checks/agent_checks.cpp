#include "core/checks/checks.hpp"
#include "core/simulation/model_plant.hpp"
#include "core/simulation/simulation.hpp"

namespace calf::checks {
namespace {

constexpr int kSamples = 60;  ///< Of an episode.

class AgentChecks {
 public:
  AgentChecks(const LoadedPlugin& agent, const LoadedPlugin& environment)
      : factory_(static_cast<const AgentPlugin&>(*agent.factory)), trial_(environment, &agent) {}

  void accepts_the_task() const {
    try {
      require(make() != nullptr, "make_agent returns null");
    } catch (const Refusal& reason) {
      throw NotApplicable(std::string("it declines: ") + reason.what());
    }
  }

  /// The simulation clips actions, so this drives the agent by hand.
  void limits() const { drive(*make()); }

  void repeatability() const {
    // Both exist before either runs, to expose state that they share.
    const auto first = make();
    const auto second = make();
    require(drive(*first) == drive(*second), "the same seed gives two different runs");
  }

  void certificate() const {
    Scenario scenario = trial_.scenario();
    scenario.duration = kSamples * scenario.sampling_time;
    scenario.episodes = 2;
    Simulation simulation(scenario, trial_.plugins());
    if (!simulation.agent_as<Certified>()) throw NotApplicable("it promises none");
    while (!simulation.finished()) {
      const Sample& sample = simulation.step();
      if (!sample.violation) continue;
      throw std::runtime_error("it is broken without noise, at the state " +
                               rounded_text(sample.state) + ", where the margins of C1 to C4 are " +
                               rounded_text(sample.margins));
    }
  }

  void saving() const {
    const auto trained = make();
    const auto* source = dynamic_cast<const Trainable*>(trained.get());
    if (!source) throw NotApplicable("it cannot be saved");
    drive(*trained);
    const Knowledge knowledge = source->knowledge();
    for (const auto& [name, numbers] : knowledge) {
      require(all_finite(numbers), "'" + name + "' is not finite");
    }
    const auto fresh = make();
    auto& copy = dynamic_cast<Trainable&>(*fresh);
    copy.restore(knowledge);
    require(copy.knowledge() == knowledge, "restore does not bring back what knowledge gave");
  }

  std::unique_ptr<Agent> make() const {
    return factory_.make_agent(trial_.scenario().agent.settings, trial_.task());
  }

 private:
  /// Gives one episode's actions.
  Rows drive(Agent& agent) const {
    const Model& model = trial_.task().model();
    ModelPlant plant(model);
    plant.reset(trial_.scenario().start, 0);
    agent.begin_episode(plant.state());
    if (auto* certified = dynamic_cast<Certified*>(&agent)) {
      certified->renew_certificate(plant.state(), Renewal::episode);
    }
    Rows actions;
    for (int sample = 0; sample < kSamples; ++sample) {
      actions.push_back(
          filled_by("act", model.action_size(), [&](Out out) { agent.act(plant.state(), out); }));
      require_within_limits(model, actions.back(), plant.state());
      if (const auto* planning = dynamic_cast<const Planning*>(&agent)) {
        require(planning->plan().size() % model.state_size() == 0, "plan ends in mid-state");
      }
      trial_.step(plant, actions.back());
      agent.observe(plant.state());
    }
    return actions;
  }

  const AgentPlugin& factory_;
  Trial trial_;
};

/// Another plant may break a certificate, and a faulty environment is not the agent's fault. Nor
/// is a system file's policy, which need only work near the target.
bool follows_a_sound_model(const LoadedPlugin& plugin) {
  if (plugin.kind != PluginKind::environment || plugin.system) return false;
  const auto& factory = static_cast<const EnvironmentPlugin&>(*plugin.factory);
  ConformanceReport ignored;
  return run(ignored, "", [&] {
    const Trial trial(plugin, nullptr);
    require(!factory.plant_info().real_time &&
                !factory.make_plant(trial.scenario().environment.settings),
            "it has a plant of its own");
  });
}

/// The parameter that names a file, if the agent declines to do without one.
std::string missing_file(const LoadedPlugin& agent, const PluginRegistry& lab) {
  const auto environment = std::ranges::find_if(lab.plugins(), follows_a_sound_model);
  if (environment == lab.plugins().end()) return {};
  try {
    AgentChecks(agent, *environment).make();
  } catch (const Refusal& refusal) {
    for (const Parameter& parameter : agent.info.parameters) {
      if (parameter.type == Type::path && parameter.name == refusal.parameter())
        return parameter.name;
    }
  } catch (...) {
    return {};  // The check of its start has reported that.
  }
  return {};
}

}  // namespace

void check_agent(const LoadedPlugin& agent, const PluginRegistry& lab, ConformanceReport& report) {
  bool tried = false;
  for (const LoadedPlugin& environment : lab.plugins()) {
    if (!follows_a_sound_model(environment)) continue;
    const AgentChecks checks(agent, environment);
    const auto check = [&](const std::string& name, void (AgentChecks::*member)() const) {
      run(report, name + " on " + environment.info.name, [&] { (checks.*member)(); });
      return report.findings.back().result == Finding::Result::passed;
    };
    if (!check("start", &AgentChecks::accepts_the_task)) continue;
    tried = true;
    if (!check("limits", &AgentChecks::limits)) continue;
    check("repeatability", &AgentChecks::repeatability);
    check("certificate", &AgentChecks::certificate);
    check("saving", &AgentChecks::saving);
  }
  if (tried) return;
  if (const std::string file = missing_file(agent, lab); !file.empty()) {
    return report.findings.push_back(
        {"environments", Finding::Result::skipped, "it runs only with a file for `" + file + "`"});
  }
  report.findings.push_back({"environments", Finding::Result::failed,
                             "it ran on none; put one that it accepts on CALFLAB_PLUGIN_PATH"});
}

}  // namespace calf::checks
