// The speed of system files: against the same system as a plugin, and against real time.
#include <benchmark/benchmark.h>

#include "core/study/study.hpp"
#include "tests/support/lab.hpp"

using namespace calf;

namespace {

void run_scenario(benchmark::State& state, const std::string& yaml) {
  const PluginRegistry& plugins = test::plugins_with_examples();
  const auto document =
      ScenarioDocument::read_text(yaml, test::source_path("tests/benchmarks/systems/scenario"));
  const Scenario scenario = Study(document, plugins).scenario(0);
  EpisodeSummary summary;
  while (state.KeepRunning()) {
    Simulation simulation(scenario, plugins);
    while (!simulation.finished()) simulation.step();
    summary = simulation.summary();
  }
  using benchmark::Counter;
  state.counters["real_time_factor"] =
      Counter(scenario.duration, Counter::kIsIterationInvariantRate);
  state.counters["cost"] = summary.total_cost;
  state.counters["reached"] = summary.reached ? 1 : 0;
}

void add(const std::string& environment, const std::string& agent, const std::string& more = "") {
  const std::string yaml = "environment: " + environment + "\nagent: " + agent + "\n" + more;
  benchmark::RegisterBenchmark((environment + "/" + agent).c_str(), run_scenario, yaml)
      ->Unit(benchmark::kMillisecond);
}

}  // namespace

int main(int argc, char** argv) {
  for (const char* agent : {"nominal", "calf-fallback"}) {
    add("pendulum", agent, "duration: 20");
    add("pendulum.system.yaml", agent, "duration: 20");
  }
  for (const LoadedPlugin& plugin : test::plugins().plugins()) {
    if (plugin.system) add(plugin.info.name, "calf-fallback");
  }
  add("quadrotor.system.yaml", "calf-fallback");
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
