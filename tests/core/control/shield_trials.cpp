#include "tests/core/control/shield_trials.hpp"

#include "core/study/study.hpp"
#include "tests/core/control/bad_agent.hpp"
#include "tests/support/stand_ins.hpp"

namespace calf::test {
namespace {

struct Arena {
  std::string yaml;
  Numbers reach;  ///< How far from the target each state may start.
};

const std::vector<Arena>& arenas() {
  static const std::vector<Arena> all{
      {"environment: robot\nduration: 25\nsampling_time: 0.2", {0.5, 0.5, 2}},
      {"environment: rod-pendulum\nduration: 4", {0.35, 0.5}},
      {"environment: cart-pole\nduration: 5\nsampling_time: 0.05", {0.5, 0.2, 0.15, 0.2}},
      {"environment: two-tank\nsampling_time: 2", {0.3, 0.3}},
      {"environment: lander\nduration: 12\nsampling_time: 0.2", {1, 0.3, 0.1, 0.05, 0.1, 0.1}},
      {"environment: systems/magnet.system.yaml", {0.001, 0.01}},
      {"environment: systems/seesaw.system.yaml", {1, 0.5}},
  };
  return all;
}

Scenario arena_scenario(std::size_t index) {
  static const std::vector<Scenario> scenarios = [] {
    std::vector<Scenario> read;
    for (const Arena& arena : arenas()) {
      const auto document = ScenarioDocument::read_text(arena.yaml + "\nagent: nominal",
                                                        source_path("tests/core/control/scenario"));
      read.push_back(Study(document, plugins()).scenario(0));
    }
    return read;
  }();
  return scenarios[index];
}

/// Limits lie beyond the start and the target, and often within the nominal policy's swing.
void randomise(Scenario& scenario, In reach, Random& random) {
  const ScenarioTask task(scenario, plugins());
  scenario.limits.emplace();
  for (std::size_t i = 0; i < reach.size(); ++i) {
    const double target = scenario.target[i];
    const double start = scenario.start[i] = target + reach[i] * random.uniform(-1, 1);
    if (random.uniform() < 0.5) continue;
    const auto room = [&] { return reach[i] * std::exp(random.uniform(-1.5, 2)); };
    (*scenario.limits)[task.model().info().states[i].name] = {std::min(start, target) - room(),
                                                              std::max(start, target) + room()};
  }
  scenario.deadline = scenario.duration * std::min(1.0, random.uniform(0.4, 1.2));
  scenario.cost_cap = std::max(1.0, std::exp(random.uniform(-0.3, 2.5)));
  scenario.seed = random.bits();
}

Numbers runge_kutta(const Model& model, const Numbers& state, In action, double seconds) {
  Numbers next = state;
  Numbers rate(state.size());
  for (const auto& [reach, weight] : {std::pair(0.0, 1), {0.5, 2}, {0.5, 2}, {1.0, 1}}) {
    Numbers probe = state;
    add_scaled(probe, reach * seconds, rate);
    model.dynamics(probe, action, rate);
    add_scaled(next, weight * seconds / 6, rate);
  }
  return next;
}

bool passes_a_limit(const Task& task, In state) {
  for (std::size_t i = 0; i < state.size(); ++i) {
    const Limit& limit = task.limits()[i];
    if (std::max(limit.low - state[i], state[i] - limit.high) > 1e-12) return true;
  }
  return false;
}

/// What the samples show to be wrong with the deadline or the limits, between samples too.
std::string fault_in(const Outcome& outcome, const Scenario& scenario) {
  const ScenarioTask task(scenario, plugins());
  const int parts = as_discrete(task.model()) ? 0 : substeps_of(task.model(), task.sampling_time());
  Numbers error(scenario.start.size());
  for (const Sample& sample : outcome.samples) {
    task.error(sample.state, error);
    // A deadline between two samples is made only by being home at the earlier one.
    const bool is_due = sample.t + scenario.sampling_time * (1 - 1e-9) > scenario.deadline;
    if (is_due && !task.model().arrived(error)) return "late";
    if (passes_a_limit(task, sample.state)) return "past a limit";
    Numbers between = sample.state;
    for (int part = 1; part < parts && !sample.ends_episode(); ++part) {
      between = runge_kutta(task.model(), between, sample.action, task.sampling_time() / parts);
      if (passes_a_limit(task, between)) return "past a limit between samples";
    }
  }
  return "";
}

}  // namespace

TrialVerdict run_shield_trial(std::uint64_t seed, Shielding shield) {
  Random random(seed);
  // The arenas that are quick to run come round more often.
  constexpr std::array kRota{0, 1, 2, 3, 4, 5, 6, 1, 3, 5, 6, 1, 5, 6, 1, 3, 5, 6, 1, 5, 6};
  const std::size_t arena = kRota[seed % kRota.size()];
  const std::size_t vice = seed / kRota.size() % kViceNames.size();
  Scenario scenario = arena_scenario(arena);
  randomise(scenario, arenas()[arena].reach, random);
  TrialVerdict verdict{.setting = scenario.environment.name() + ", " + kViceNames[vice]};

  const Outcome nominal = run(scenario);
  verdict.nominal_is_fine = fault_in(nominal, scenario).empty();

  const StandInAgent plugin([&](const Settings& /*settings*/, const Task& task) {
    return std::make_unique<BadAgent>(task, static_cast<Vice>(vice));
  });
  scenario.agent = {StandInAgent::kName};
  scenario.shield = shield;
  const Outcome outcome = run(scenario, plugin.registry());
  const EpisodeSummary& summary = outcome.last();
  verdict.was_promised = summary.kept.has_value();
  if (!verdict.was_promised && !verdict.nominal_is_fine) return verdict;

  verdict.fault = fault_in(outcome, scenario);
  const double cap = verdict.nominal_is_fine ? scenario.cost_cap * nominal.last().total_cost
                                             : summary.promised_cost;
  if (summary.total_cost > cap * (1 + 1e-6)) verdict.fault += " over the cap";
  if (summary.kept == false) verdict.fault += " reported as broken";
  return verdict;
}

}  // namespace calf::test
