// The shield's promise under bad agents and in cluttered rooms, on many more cases than the tests
// have time for.
#include <benchmark/benchmark.h>

#include <atomic>
#include <iostream>
#include <thread>

#include "tests/core/control/room_trials.hpp"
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

void rooms(benchmark::State& state, test::RoomTrial trial) {
  benchmark::UserCounters& counters = state.counters;
  const auto keep_most = [&](const char* name, double value) {
    counters[name] = std::max(counters[name].value, value);
  };
  double least_gap = kInfinity;
  for (std::uint64_t seed = 0; state.KeepRunning(); ++seed) {
    const test::RoomVerdict verdict = test::run_room_trial(seed, trial);
    counters["parked"].value += verdict.summary.reached ? 1 : 0;
    counters["touched"].value += verdict.summary.breaches > 0 || verdict.least_gap <= 0 ? 1 : 0;
    counters["kept"].value += verdict.summary.kept == true ? 1 : 0;
    counters["overran"].value += verdict.later_seconds > 0.05 ? 1 : 0;
    keep_most("first_ms", 1e3 * verdict.first_seconds);
    keep_most("later_ms", 1e3 * verdict.later_seconds);
    least_gap = std::min(least_gap, verdict.least_gap);
  }
  counters["least_gap_mm"] = 1e3 * least_gap;
}

BENCHMARK_CAPTURE(rooms, kinematic, test::RoomTrial::kinematic)
    ->Iterations(200)
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(rooms, random_agent, test::RoomTrial::random_agent)
    ->Iterations(200)
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(rooms, lagging_body, test::RoomTrial::lagging_body)
    ->Iterations(200)
    ->Unit(benchmark::kMillisecond);
BENCHMARK(promises)->Arg(2000)->Arg(100'000)->Iterations(1)->Unit(benchmark::kSecond);

}  // namespace

BENCHMARK_MAIN();
