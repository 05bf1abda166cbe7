// The shield's promise under bad agents, on many more cases than the tests have time for.
#include <benchmark/benchmark.h>

#include <atomic>
#include <iostream>
#include <thread>

#include "tests/core/control/shield_trials.hpp"

using namespace calf;

namespace {

void promises(benchmark::State& state) {
  std::atomic<std::int64_t> next = 0;
  std::atomic<int> promised = 0;
  std::atomic<int> planned = 0;
  std::atomic<int> broken = 0;
  const auto work = [&] {
    for (std::int64_t seed = next++; seed < state.range(0); seed = next++) {
      const test::TrialVerdict verdict = test::run_shield_trial(seed, Shielding::on);
      promised += verdict.was_promised ? 1 : 0;
      planned += verdict.was_promised && !verdict.nominal_is_fine ? 1 : 0;
      if (verdict.fault.empty()) continue;
      ++broken;
      std::cerr << std::to_string(seed) + ": " + verdict.setting + ": " + verdict.fault + "\n";
    }
  };
  while (state.KeepRunning()) {
    std::vector<std::jthread> workers(std::max(1U, std::thread::hardware_concurrency()));
    for (std::jthread& worker : workers) worker = std::jthread(work);
  }
  state.counters["promised"] = promised.load();
  state.counters["planned"] = planned.load();
  state.counters["broken"] = broken.load();
  if (broken > 0) state.SkipWithError("a promise was broken");
}

BENCHMARK(promises)->Arg(2000)->Arg(100'000)->Iterations(1)->Unit(benchmark::kSecond);

}  // namespace

BENCHMARK_MAIN();
