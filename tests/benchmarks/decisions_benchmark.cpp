// The processor time of the default agent's decisions on each bundled system, on its exact model,
// on a wrong one and under noise.
#include <benchmark/benchmark.h>

#include <ctime>

#include "core/study/study.hpp"
#include "tests/support/lab.hpp"

using namespace calf;

namespace {

constexpr int kSeeds = 3;

struct Bundled {
  std::string name;
  std::string plant;      ///< Parameters that are a fifth off.
  std::string amplitude;  ///< Of noise under which it can stay within its tolerance.
};

double processor_ms() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return 1e3 * static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_nsec);
}

/// The time of each of a run's decisions, and of its slowest reset.
struct Timing {
  Numbers decisions;
  double reset = 0;
  std::vector<EpisodeSummary> episodes;
};

Timing time_run(const Scenario& scenario) {
  Timing timing;
  Simulation simulation(scenario, test::plugins());
  while (!simulation.finished()) {
    double before = processor_ms();
    simulation.prepare();
    timing.reset = std::max(timing.reset, processor_ms() - before);
    for (bool is_over = false; !is_over;) {
      before = processor_ms();
      is_over = simulation.step().ends_episode();
      timing.decisions.push_back(processor_ms() - before);
    }
    timing.episodes.push_back(simulation.summary());
  }
  return timing;
}

/// A run repeats exactly, so what a decision takes more in one repeat than in another is the
/// machine's doing. `slowest_ms` goes by each decision's median, and `worst_ms` by its longest.
void decisions(benchmark::State& state, const std::string& yaml) {
  Scenario scenario =
      Study(ScenarioDocument::read_text(yaml, "benchmark"), test::plugins()).scenario(0);
  benchmark::UserCounters& counters = state.counters;
  const auto keep_most = [&](const char* name, double value) {
    counters[name] = std::max(counters[name].value, value);
  };
  double total_ms = 0;
  double steps = 0;
  for (scenario.seed = 1; state.KeepRunning(); ++scenario.seed) {
    const std::array runs{time_run(scenario), time_run(scenario), time_run(scenario)};
    for (std::size_t k = 0; k < runs[0].decisions.size(); ++k, ++steps) {
      std::array times{runs[0].decisions[k], runs[1].decisions.at(k), runs[2].decisions.at(k)};
      std::ranges::sort(times);
      total_ms += times[1];
      keep_most("slowest_ms", times[1]);
      keep_most("worst_ms", times[2]);
    }
    keep_most("reset_ms", runs[0].reset);
    for (const EpisodeSummary& summary : runs[0].episodes) {
      counters["cost"].value += summary.total_cost / (kSeeds * scenario.episodes);
      counters["promised"].value += summary.kept.has_value() ? 1 : 0;
      counters["kept"].value += summary.kept == true ? 1 : 0;
    }
  }
  counters["mean_us"] = 1e3 * total_ms / steps;
}

void add(const Bundled& system) {
  const std::string adapt =
      "model: adapt\n" + (system.plant.empty() ? "" : "plant: {" + system.plant + "}\n");
  const std::string noise = "noise: {type: sine-wiener, amplitude: " + system.amplitude + "}\n";
  const std::vector<std::pair<std::string, std::string>> settings{
      {"plain", ""}, {"adapt", adapt}, {"noise", noise}, {"both", adapt + noise}};
  for (const auto& [setting, keys] : settings) {
    benchmark::RegisterBenchmark(("decisions/" + system.name + "/" + setting).c_str(), decisions,
                                 "environment: " + system.name + "\nepisodes: 2\n" + keys)
        ->Iterations(kSeeds)
        ->Unit(benchmark::kMillisecond);
  }
}

}  // namespace

int main(int argc, char** argv) {
  add({"acrobot", "mass2: 1.2, inertia: 0.8", "[0, 0, 0.02, 0.02]"});
  add({"cart-pole", "cart_mass: 1.2, half_length: 0.6", "[0, 0.03, 0, 0.05]"});
  add({"driven-pendulum", "mass: 0.6", "[0, 0.05]"});
  add({"force-robot", "mass: 12, inertia: 0.8", "[0, 0, 0, 0.01, 0.01]"});
  add({"lander", "mass: 1200, inertia: 640", "[0, 0.01, 0, 0.03, 0, 0.01]"});
  add({"planar-quadrotor", "mass: 0.0324, inertia: 1.12e-5", "[0, 0.05, 0, 0.05, 0, 0.5]"});
  add({"rod-pendulum", "mass: 1.2", "[0.015, 0.09]"});
  add({"two-tank", "time1: 22, pump_gain: 1.56", "0.0003"});
  add({"robot", "", "0.002"});  // Its equations have no parameter.
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
