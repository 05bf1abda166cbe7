// The shield's promise under bad agents and in cluttered rooms, on many more cases than the tests
// have time for. Beside Google Benchmark's own options:
//   --ideal-actuators  gives no trial a delay or a lag
//   --list             names each trial that is counted
//   --show=SEED        prints one trial's system file, scenario and verdict, and runs no other
//   --show-planned=SEED  likewise for a planned task
#include <benchmark/benchmark.h>

#include <atomic>
#include <iostream>
#include <mutex>
#include <thread>

#include "tests/core/control/planned_trials.hpp"
#include "tests/core/control/room_trials.hpp"
#include "tests/core/control/shield_trials.hpp"

using namespace calf;

namespace {

test::TrialOptions trial_options;
bool lists_all = false;
bool any_is_broken = false;

/// Prints a line for each trial that falls short, and with `--list` for all that it counts.
void count_trials(benchmark::State& state, test::TrialVerdict (*run_trial)(std::uint64_t seed)) {
  std::atomic<std::int64_t> next = 0;
  std::mutex mutex;
  const auto work = [&] {
    for (std::int64_t seed = next++; seed < state.range(0); seed = next++) {
      const test::TrialVerdict verdict = run_trial(seed);
      const std::scoped_lock lock(mutex);
      const auto count = [&](const char* name, bool holds, const std::string& remark = "") {
        state.counters[name].value += holds ? 1 : 0;
        if (!holds || (remark.empty() && !lists_all)) return;
        std::cerr << seed << ": " << name << ": " << verdict.setting << ": " << remark << "\n";
      };
      const bool is_proved = verdict.proved == Proved::all;
      state.counters["trials"].value += 1;
      count("refused", !verdict.refusal.empty(), lists_all ? verdict.refusal : "");
      count("promised", verdict.was_promised);
      count("planned", verdict.was_planned());
      count("proved", verdict.was_promised && is_proved);
      count("unproved", verdict.was_promised && verdict.proved && !is_proved, "no full proof");
      count("short", !verdict.shortfall.empty(), verdict.shortfall);
      count("broken", !verdict.fault.empty(), verdict.fault);
    }
  };
  while (state.KeepRunning()) {
    std::vector<std::jthread> workers(std::max(1U, std::thread::hardware_concurrency()));
    for (std::jthread& worker : workers) worker = std::jthread(work);
  }
  if (state.counters["broken"] > 0) state.SetLabel("A PROMISE WAS BROKEN");
  any_is_broken = any_is_broken || state.counters["broken"] > 0;
}

void promises(benchmark::State& state) {
  count_trials(state,
               [](std::uint64_t seed) { return test::run_shield_trial(seed, trial_options); });
}

void planned_promises(benchmark::State& state) {
  count_trials(state, [](std::uint64_t seed) { return test::run_planned_trial(seed); });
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
BENCHMARK(promises)->Arg(4000)->Arg(100'000)->Iterations(1)->MeasureProcessCPUTime()->Unit(
    benchmark::kSecond);
BENCHMARK(planned_promises)
    ->Arg(400)
    ->Arg(4000)
    ->Iterations(1)
    ->MeasureProcessCPUTime()
    ->Unit(benchmark::kSecond);

}  // namespace

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  std::optional<std::uint64_t> shown;
  bool is_planned = false;
  for (const std::string option : std::span(argv + 1, argv + argc)) {
    if (option == "--ideal-actuators") {
      trial_options.slow_actuators = false;
    } else if (option == "--list") {
      lists_all = true;
    } else if (option.starts_with("--show=") || option.starts_with("--show-planned=")) {
      is_planned = !option.starts_with("--show=");
      shown = std::stoull(option.substr(option.find('=') + 1));
    } else {
      std::cerr << "unknown option " << option << "\n";
      return 2;
    }
  }
  if (shown) {
    std::cout << (is_planned ? test::describe_planned_trial(*shown)
                             : test::describe_shield_trial(*shown, trial_options))
              << std::flush;
    const test::TrialVerdict verdict = is_planned ? test::run_planned_trial(*shown)
                                                  : test::run_shield_trial(*shown, trial_options);
    std::cout << "# " << (verdict.was_promised ? "promised" : "not promised") << "\n";
    for (const std::string& remark : {verdict.refusal, verdict.shortfall, verdict.fault}) {
      if (!remark.empty()) std::cout << "# " << remark << "\n";
    }
    return 0;
  }
  benchmark::RunSpecifiedBenchmarks();
  return any_is_broken ? 1 : 0;
}
