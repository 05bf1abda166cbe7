// The agents' speed: a run parks on one of seven targets under one of the paper's five matrices.
#include <benchmark/benchmark.h>

#include "tests/support/allocation_count.hpp"
#include "tests/support/lab.hpp"

using namespace calf;

namespace {

/// By symmetry, the paper's 16 targets are these seven.
const Rows& targets() {
  static const Rows all{{1, 0, 0}, {1, 0, 1.5708}, {1, 1, 0},      {1, 1, 1.5708},
                        {0, 1, 0}, {0, 1, 1.5708}, {-1, 1, 1.5708}};
  return all;
}

const Rows& matrices() {
  static const Rows all{{10, 10, 10, 0, 0},
                        {10, 10, 10, 1, 1},
                        {10, 10, 100, 0, 0},
                        {10, 100, 10, 0, 0},
                        {100, 10, 10, 0, 0}};
  return all;
}

void park(benchmark::State& state, const char* agent, const Settings::Map& changes) {
  Scenario scenario = test::scenario_for(agent, changes);
  std::size_t run = 0;
  double cost = 0;
  double slowest = 0;
  std::int64_t steady_allocations = 0;
  while (state.KeepRunning()) {
    scenario.target = targets()[run % targets().size()];
    scenario.cost.weights = matrices()[run++ % matrices().size()];
    Simulation simulation(scenario, test::plugins());
    simulation.measure_latency();
    simulation.step();
    const std::int64_t before = test::allocations;
    while (!simulation.finished()) simulation.step();
    steady_allocations += test::allocations - before;
    cost += simulation.summary().total_cost;
    slowest = std::max(slowest, simulation.latency().slowest_seconds);
  }
  using benchmark::Counter;
  state.counters["real_time_factor"] =
      Counter(scenario.duration, Counter::kIsIterationInvariantRate);
  state.counters["slowest_ms"] = 1e3 * slowest;
  state.counters["steady_allocations"] = static_cast<double>(steady_allocations);
  state.counters["mean_cost"] = Counter(cost, Counter::kAvgIterations);
}

void add(const std::string& name, const char* agent, const Settings::Map& changes = {}) {
  // 35 runs meet every pair of a target and a matrix once.
  benchmark::RegisterBenchmark(name.c_str(), park, agent, changes)
      ->Iterations(35)
      ->Unit(benchmark::kMillisecond);
}

}  // namespace

int main(int argc, char** argv) {
  for (const char* agent :
       {"calf-sarsa", "calf-actor-critic", "calf-fallback", "actor-critic", "mpc"}) {
    add(agent, agent);
  }
  add("calf-sarsa/ceres", "calf-sarsa", {{"solver", "ceres"}});
  add("calf-sarsa/neural", "calf-sarsa", {{"critic", "neural"}});
  for (const auto& [starts, iterations] : {std::pair{1, 1}, {4, 1}, {48, 10}}) {
    add("calf-sarsa/starts:" + std::to_string(starts) + "/iterations:" + std::to_string(iterations),
        "calf-sarsa", {{"starts", 1.0 * starts}, {"iterations", 1.0 * iterations}});
  }
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
