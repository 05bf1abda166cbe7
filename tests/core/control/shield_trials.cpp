#include "tests/core/control/shield_trials.hpp"

#include "core/study/study.hpp"
#include "core/systems/system_plugin.hpp"
#include "core/text/number_text.hpp"
#include "tests/core/control/bad_agent.hpp"
#include "tests/core/control/trial_judge.hpp"
#include "tests/support/stand_ins.hpp"

namespace calf::test {
namespace {

constexpr double kCostRounding = 1e-6;
constexpr double kCapSlack = 1e-3;  // The shield may bound the cost that is left near the target.

std::size_t vice_of(std::uint64_t seed) {
  return seed % kViceNames.size();
}

std::string scenario_text(const RandomSystem& system, const std::string& name) {
  const std::string environment =
      system.is_robot() ? "{type: robot, position_tolerance: " + number_text(system.tolerance[0]) +
                              ", heading_tolerance: " + number_text(system.tolerance[2]) + "}"
                        : name;
  return "environment: " + environment + "\nagent: nominal\nshield: false\n" + system.scenario;
}

NamedActuators slow_actuators_of(const RandomSystem& system) {
  NamedActuators named;
  for (std::size_t a = 0; a < system.actuators.size(); ++a) {
    if (system.actuators[a] != Actuator{})
      named[system.coordinates[system.size() + a].name] = system.actuators[a];
  }
  return named;
}

struct Episode {
  EpisodeSummary at_reset;
  EpisodeSummary at_end;
  Judgement judgement;
  std::string failure;  ///< Why the run stopped early, if it did.
  bool has_begun = false;
};

/// Throws Refusal. Only an episode that has a promise, or else `is_due`, is run and judged.
Episode run_episode(const RandomSystem& system, const Scenario& scenario,
                    const PluginRegistry& registry, bool is_due) {
  Simulation simulation(scenario, registry);
  Episode episode;
  std::vector<Sample> samples;
  try {
    simulation.prepare();
    episode.has_begun = true;
    episode.at_reset = simulation.summary();
    if (!is_due && !episode.at_reset.kept) return episode;
    while (!simulation.finished()) samples.push_back(simulation.step());
  } catch (const std::exception& error) {
    episode.failure = std::string("the run failed: ") + error.what();
  }
  episode.at_end = simulation.summary();
  episode.judgement = judge(system, simulation.task(), samples);
  return episode;
}

std::string fault_in(const Episode& episode, double cap) {
  if (!episode.judgement.fault.empty()) return episode.judgement.fault;
  const double cost = std::max(episode.at_end.total_cost, episode.judgement.least_cost);
  if (cost > cap * (1 + kCostRounding))
    return "over the cap by a share of " + number_text(cost / cap - 1, 2);
  if (episode.at_end.kept == false || episode.at_end.breaches > 0) return "reported as broken";
  return episode.failure;
}

void try_system(const RandomSystem& system, Vice vice, Shielding shield, TrialVerdict& verdict) {
  const StandInAgent agent(
      [&](const Settings& /*settings*/, const Task& task) { return make_bad_agent(task, vice); });
  // A registry keeps each file that it has opened, so the system is given to it as a factory.
  std::optional<SystemPlugin> environment;
  PluginRegistry registry = agent.registry();
  if (!system.is_robot()) registry.add(environment.emplace(system.file, "random.system.yaml"));
  Scenario scenario =
      Study(ScenarioDocument::read_text(scenario_text(system, "random"), "trial"), registry)
          .scenario(0);
  if (const NamedActuators slow = slow_actuators_of(system); !slow.empty())
    scenario.actuators = slow;

  const Episode nominal = run_episode(system, scenario, registry, true);
  verdict.nominal_is_fine = fault_in(nominal, kInfinity).empty() && !nominal.judgement.is_close;
  const double due_cap =
      verdict.nominal_is_fine ? system.cost_cap * nominal.at_end.total_cost : kInfinity;

  scenario.agent = {StandInAgent::kName};
  scenario.shield = shield;
  const bool is_bare = shield == Shielding::off && verdict.nominal_is_fine;
  const Episode episode = run_episode(system, scenario, registry, is_bare);
  const double promised_cap = episode.at_reset.promised_cost;
  verdict.was_promised = episode.at_reset.kept.has_value();
  verdict.proved = episode.at_end.proved;
  if (verdict.was_promised || is_bare || !episode.has_begun) {
    verdict.fault = fault_in(episode, std::fmin(due_cap, promised_cap));
  }
  if (!verdict.nominal_is_fine || is_bare) return;
  if (!verdict.was_promised) verdict.shortfall = "a promise is due, and none was made";
  if (std::abs(promised_cap - due_cap) > kCapSlack * due_cap) {
    verdict.shortfall =
        "the cap is " + number_text(promised_cap / due_cap, 5) + " times that which is due";
  }
}

}  // namespace

TrialVerdict run_shield_trial(std::uint64_t seed, TrialOptions options) {
  const RandomSystem system = random_system(seed, options.slow_actuators);
  TrialVerdict verdict{.setting = system.kind + "; " + kViceNames[vice_of(seed)]};
  try {
    try_system(system, static_cast<Vice>(vice_of(seed)), options.shield, verdict);
  } catch (const InputError& error) {
    return {.setting = verdict.setting, .refusal = error.what()};
  } catch (const Refusal& error) {
    return {.setting = verdict.setting, .refusal = error.what()};
  } catch (const std::exception& error) {
    verdict.fault = std::string("the set-up failed: ") + error.what();
  }
  return verdict;
}

std::string describe_shield_trial(std::uint64_t seed, TrialOptions options) {
  const RandomSystem system = random_system(seed, options.slow_actuators);
  std::string text = "# " + system.kind + "; " + kViceNames[vice_of(seed)] + "\n" + system.file +
                     "---\n" + scenario_text(system, "random.system.yaml");
  const NamedActuators slow = slow_actuators_of(system);
  if (!slow.empty()) text += "actuators:\n";
  for (const auto& [name, actuator] : slow) {
    text += "  " + name + ": {delay: " + number_text(actuator.delay) +
            ", lag: " + number_text(actuator.lag) + "}\n";
  }
  return text;
}

}  // namespace calf::test
