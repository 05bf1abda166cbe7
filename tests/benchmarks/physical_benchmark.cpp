// What the plants and the noises cost.
#include <benchmark/benchmark.h>

#include "tests/support/lab.hpp"

namespace calf::test {
namespace {

/// One sample of 0.05 s under the nominal policy, which is twelve steps of Box2D.
void time_samples(benchmark::State& state, const PluginChoice& environment) {
  Scenario scenario = scenario_for("nominal");
  scenario.environment = environment;
  scenario.target = {2, 0, 0};
  scenario.duration = 10;
  scenario.episodes = std::numeric_limits<int>::max();
  Simulation simulation(scenario, plugins());
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(simulation.step().t);
}

void kinematic_sample(benchmark::State& state) {
  time_samples(state, choose(PluginKind::environment, "robot"));
}

void box2d_sample(benchmark::State& state, const Settings::Map& obstacles) {
  time_samples(state, choose(PluginKind::environment, "robot-box2d", obstacles));
}

Rows field_of_discs() {
  Rows discs;
  for (int row = 1; row <= 10; ++row) {
    for (int column = 0; column < 10; ++column) discs.push_back({0.3 * column, 0.3 * row, 0.05});
  }
  return discs;
}

/// Three components, over one integration step of 12.5 ms.
void noise_step(benchmark::State& state, const std::string& type, const Settings::Map& changes) {
  const PluginChoice choice = choose(PluginKind::noise, type, changes);
  Numbers mean(3);
  const auto noise = factory_of<NoisePlugin>(plugins(), PluginKind::noise, choice)
                         .make_noise(choice.settings, mean.size(), 1);
  for ([[maybe_unused]] auto iteration : state) noise->advance(0.0125, mean);
}

BENCHMARK(kinematic_sample);
BENCHMARK_CAPTURE(box2d_sample, open_floor, {});
BENCHMARK_CAPTURE(box2d_sample, against_a_wall, {{"walls", Rows{{0.1, -1, 0.1, 1}}}});
BENCHMARK_CAPTURE(box2d_sample, beside_100_discs, {{"discs", field_of_discs()}});

BENCHMARK_CAPTURE(noise_step, sine_wiener, "sine-wiener", {});
BENCHMARK_CAPTURE(noise_step, dcl, "dcl", {});
BENCHMARK_CAPTURE(noise_step, dcl_negative_shape, "dcl", {{"shape", -0.5}});
BENCHMARK_CAPTURE(noise_step, tsb, "tsb", {});
BENCHMARK_CAPTURE(noise_step, ks, "ks", {});
BENCHMARK_CAPTURE(noise_step, tsb_longest_walk, "tsb", {{"correlation_time", 0.0054}});
BENCHMARK_CAPTURE(noise_step, tsb_leap, "tsb", {{"correlation_time", 1e-9}});

}  // namespace
}  // namespace calf::test

BENCHMARK_MAIN();
