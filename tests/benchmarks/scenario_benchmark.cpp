// Reading and validating scenarios, and refusing the worst of them.
#include <benchmark/benchmark.h>

#include "core/study/study.hpp"
#include "core/yaml/problem.hpp"
#include "tests/support/lab.hpp"

namespace calf::test {
namespace {

Study study_of(const std::string& text) {
  return {ScenarioDocument::read_text(text, "benchmark.yaml"), plugins()};
}

/// Five agents on a thousand random targets, under as many seeds as it takes.
std::string sweep_of(std::int64_t runs) {
  return "sweep:\n"
         "  agent.type: [nominal, actor-critic, calf-sarsa, calf-actor-critic, calf-fallback]\n"
         "  target: {random: 1000, low: [-1, -1, -pi], high: [1, 1, pi]}\n"
         "  seed: {from: 1, to: " +
         std::to_string(runs / 5000) + "}\n";
}

std::string repeated(const std::string& part, int times) {
  std::string text;
  for (int i = 0; i < times; ++i) text += part;
  return text;
}

void validate(benchmark::State& state) {
  const std::string text = sweep_of(state.range());
  while (state.KeepRunning()) benchmark::DoNotOptimize(study_of(text).run_count());
}
BENCHMARK(validate)->Arg(10'000)->Arg(10'000'000)->Unit(benchmark::kMillisecond);

void one_run_of_a_million(benchmark::State& state) {
  const Study study = study_of(sweep_of(1'000'000));
  for (std::size_t run = 0; state.KeepRunning(); run += 7919) {
    benchmark::DoNotOptimize(study.scenario(run % study.run_count()));
  }
}
BENCHMARK(one_run_of_a_million)->Unit(benchmark::kMicrosecond);

void refuse(benchmark::State& state, const std::string& text) {
  while (state.KeepRunning()) {
    try {
      study_of(text);
      state.SkipWithError("It was accepted.");
    } catch (const InputError& error) {
      benchmark::DoNotOptimize(error.what());
    }
  }
}
BENCHMARK_CAPTURE(refuse, brackets, "start: " + repeated("[", 190'000))
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(refuse, values, "start:\n" + repeated("- 0.123456789012\n", 120'000))
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace calf::test

BENCHMARK_MAIN();
