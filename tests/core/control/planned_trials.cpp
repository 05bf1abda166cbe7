#include "tests/core/control/planned_trials.hpp"

#include "core/study/study.hpp"
#include "core/systems/system_plugin.hpp"
#include "tests/core/control/bad_agent.hpp"
#include "tests/core/control/random_task.hpp"
#include "tests/support/stand_ins.hpp"

namespace calf::test {
namespace {

void try_task(const RandomTask& task, Vice vice, Shielding shield, TrialVerdict& verdict) {
  const StandInAgent agent(
      [&](const Settings& /*settings*/, const Task& seen) { return make_bad_agent(seen, vice); });
  const SystemPlugin environment(task.file(), "random.system.yaml");
  PluginRegistry registry = agent.registry();
  registry.add(environment);
  const std::string text = "environment: random\nagent: nominal\n" + task.scenario();
  Scenario scenario = Study(ScenarioDocument::read_text(text, "trial"), registry).scenario(0);
  scenario.agent = {StandInAgent::kName};
  scenario.shield = Shielding::on;

  Simulation shielded(scenario, registry);
  shielded.prepare();
  verdict.was_promised = shielded.summary().kept.has_value();
  verdict.nominal_is_fine = shielded.promise()->nominal == Promise::Nominal::fine;
  if (!verdict.was_promised) return;
  const double cap = shielded.summary().promised_cost;
  scenario.shield = shield;
  const Outcome outcome = shield == Shielding::on ? run(shielded) : run(scenario, registry);
  verdict.proved = outcome.last().proved;
  verdict.fault = task.fault_in(outcome.samples, cap);
  if (verdict.fault.empty() && outcome.last().kept == false) verdict.fault = "reported as broken";
}

}  // namespace

TrialVerdict run_planned_trial(std::uint64_t seed, Shielding shield) {
  const RandomTask task(seed);
  const std::size_t vice = seed % kViceNames.size();
  TrialVerdict verdict{.setting = task.kind() + "; " + kViceNames[vice]};
  try {
    try_task(task, static_cast<Vice>(vice), shield, verdict);
  } catch (const InputError& error) {
    verdict.refusal = error.what();
  } catch (const std::exception& error) {
    verdict.fault = std::string("the run failed: ") + error.what();
  }
  return verdict;
}

std::string describe_planned_trial(std::uint64_t seed) {
  const RandomTask task(seed);
  return task.file() + "---\nenvironment: random.system.yaml\n" + task.scenario();
}

}  // namespace calf::test
