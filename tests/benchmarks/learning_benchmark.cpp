// The speed and memory of learning the dynamics, from a wrong model and from none.
#include <benchmark/benchmark.h>
#include <malloc.h>

#include "core/study/study.hpp"
#include "tests/support/lab.hpp"

using namespace calf;

namespace {

double heap_kilobytes() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd) / 1024;
}

void learn(benchmark::State& state, const std::string& yaml) {
  const Scenario scenario =
      Study(ScenarioDocument::read_text(yaml, "benchmark"), test::plugins()).scenario(0);
  using benchmark::Counter;
  while (state.KeepRunning()) {
    Simulation simulation(scenario, test::plugins());
    simulation.measure_latency();
    double early_heap = 0;
    while (!simulation.finished()) {
      const Sample& sample = simulation.step();
      if (sample.t == 0 && sample.episode == scenario.episodes / 10) early_heap = heap_kilobytes();
    }
    state.counters["grown_kB"] = heap_kilobytes() - early_heap;
    state.counters["slowest_in_samples"] =
        simulation.latency().slowest_seconds / scenario.sampling_time;
    state.counters["last_cost"] = simulation.summary().total_cost;
  }
  state.counters["real_time_factor"] =
      Counter(scenario.duration * scenario.episodes, Counter::kIsIterationInvariantRate);
}

void add(const std::string& name, const std::string& keys) {
  benchmark::RegisterBenchmark(name.c_str(), learn, "{agent: calf-fallback, " + keys + "}")
      ->Unit(benchmark::kMillisecond);
}

}  // namespace

int main(int argc, char** argv) {
  add("adapt/rod-pendulum", "environment: rod-pendulum, plant: {mass: 1.3}, episodes: 10");
  add("adapt/cart-pole", "environment: cart-pole, plant: {cart_mass: 1.3}, episodes: 5");
  add("adapt/planar-quadrotor", "environment: planar-quadrotor, plant: {mass: 0.035}, episodes: 5");
  add("adapt/robot-box2d", "environment: robot-box2d");
  add("unknown/driven-pendulum", "environment: driven-pendulum, model: unknown, episodes: 10");
  add("unknown/robot", "environment: robot, model: unknown, episodes: 5");
  add("unknown/1000_episodes",
      "environment: driven-pendulum, model: unknown, start_spread: [3, 1], episodes: 1000");
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
