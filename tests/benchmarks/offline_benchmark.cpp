// The agents of scenarios/paper.yaml against an offline optimiser, under each of H1 to H5. It gives
// the optimiser's mean cost over the targets, and each agent's mean cost as a multiple of that.
#include <benchmark/benchmark.h>

#include "core/study/design.hpp"
#include "tests/benchmarks/offline_optimiser.hpp"
#include "tests/support/lab.hpp"

namespace calf {
namespace {

void against_offline_optimiser(benchmark::State& state) {
  const Study study(ScenarioDocument::read_file(test::source_path("scenarios/paper.yaml")),
                    test::plugins());
  const Design design(study);
  const auto sum_over_targets = [&](std::size_t agent, const auto& cost_of) {
    double sum = 0;
    for (std::size_t target = 0; target < design.cases.size(); ++target)
      sum += cost_of(study.scenario(design.run(agent, state.range(0) - 1, target)));
    return sum;
  };
  while (state.KeepRunning()) {
    const double offline = sum_over_targets(0, [](const Scenario& scenario) {
      return test::offline_parking_cost(scenario.target, scenario.cost.weights);
    });
    state.counters["offline_cost"] = offline / static_cast<double>(design.cases.size());
    for (std::size_t agent = 0; agent < design.agents.size(); ++agent) {
      const double own = sum_over_targets(
          agent, [](const Scenario& scenario) { return test::run(scenario).last().total_cost; });
      state.counters[design.agent_name(agent)] = own / offline;
    }
  }
}

BENCHMARK(against_offline_optimiser)
    ->ArgName("H")
    ->DenseRange(1, 5)
    ->Iterations(1)
    ->Unit(benchmark::kSecond);

}  // namespace
}  // namespace calf

BENCHMARK_MAIN();
