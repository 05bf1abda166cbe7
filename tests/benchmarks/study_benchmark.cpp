// What batch mode costs. Each benchmark gives ratios between measurements of one run, and takes the
// best of several turns, since other work on the machine only ever adds time.
#include <benchmark/benchmark.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <ctime>

#include "core/study/results.hpp"
#include "core/study/study_runner.hpp"
#include "tests/support/lab.hpp"

namespace calf {
namespace {

namespace fs = std::filesystem;
using Vector = std::array<double, 3>;

class Scratch {
 public:
  Scratch() { fs::create_directories(path_); }
  ~Scratch() { fs::remove_all(path_); }
  fs::path operator/(const char* name) const { return path_ / name; }

 private:
  fs::path path_ = fs::temp_directory_path() / ("calflab-benchmark-" + std::to_string(getpid()));
};

/// The nominal robot from the origin to (1, 1, 1.5708) under H1, with nothing general about it. It
/// works out what a run does: the action, L, arrival, RK4 in four parts, and Simpson's rule.
class InlinedRun {
 public:
  double total_cost(int steps) {
    double total = 0;
    double cost = cost_at(state_);
    for (int step = 0; step < steps; ++step) {
      decide();
      double sum = cost;
      for (const double weight : {4, 2, 4, 1}) {
        advance();
        cost = cost_at(state_);
        sum += weight * cost;
      }
      total += sum * kSubstep / 3;
    }
    return total;
  }

 private:
  static constexpr double kSubstep = 0.0125;

  Vector error_at(const Vector& state) const {
    const double dx = state[0] - 1;
    const double dy = state[1] - 1;
    return {cosine_ * dx + sine_ * dy, cosine_ * dy - sine_ * dx, state[2] - 1.5708};
  }

  static double cost_at(const Vector& state) {
    const Vector offset{state[0] - 1, state[1] - 1, state[2] - 1.5708};
    return 10 * (offset[0] * offset[0] + offset[1] * offset[1] + offset[2] * offset[2]);
  }

  void decide() {
    const auto [x, y, z1] = error_at(state_);
    const double z2 = x * std::cos(z1) + y * std::sin(z1);
    const double aside = y * std::cos(z1) - x * std::sin(z1);
    const double z3 = 2 * aside + z1 * z2;
    const double rho = std::sqrt(z1 * z1 + z2 * z2);
    const double root = std::sqrt(std::abs(z3));
    const double share = root > 0 ? root / (rho + root) : 0;
    benchmark::DoNotOptimize(z1 * z1 * z1 * z1 + z2 * z2 * z2 * z2 + share * share * z3 * z3);
    benchmark::DoNotOptimize(x * x + y * y < 0.05 * 0.05 && std::abs(z1) < 0.1);

    const double cubed = share * share * share;
    const double outward = 2 * cubed * root * root * root;
    const double g1 = 4 * z1 * z1 * z1 - outward * (rho > 0 ? z1 / rho : 1);
    const double g2 = 4 * z2 * z2 * z2 - outward * (rho > 0 ? z2 / rho : 0);
    const double g3 = std::copysign(cubed * root * (3 * rho + 2 * root), z3);
    omega_ = std::cbrt(z2 * g3 - g1);
    v_ = std::cbrt(-g2 - z1 * g3) - omega_ * aside;
    const double excess = std::max({1.0, std::abs(v_) / 0.22, std::abs(omega_) / 2.84});
    v_ /= excess;
    omega_ /= excess;
  }

  void advance() {
    Vector rate{};
    Vector sum{};
    for (const auto& [weight, reach] : {std::pair{1.0, 0.0}, {2.0, 0.5}, {2.0, 0.5}, {1.0, 1.0}}) {
      const double heading = state_[2] + reach * kSubstep * rate[2];
      rate = {v_ * std::cos(heading), v_ * std::sin(heading), omega_};
      for (std::size_t i = 0; i < 3; ++i) sum[i] += weight * rate[i];
    }
    for (std::size_t i = 0; i < 3; ++i) state_[i] += kSubstep * (sum[i] / 6);
  }

  double cosine_ = std::cos(1.5708);
  double sine_ = std::sin(1.5708);
  Vector state_{};
  double v_ = 0;
  double omega_ = 0;
};

template <class Work>
double processor_seconds(const Work& work) {
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

/// The study's side has all that `--no-traces` does for a run: timing, journal and summary.
void nominal_run_against_inlined_loop(benchmark::State& state) {
  constexpr int kRuns = 200;
  const Scratch scratch;
  const std::string yaml =
      "{agent: nominal, target: [1, 1, 1.5708], sweep: {seed: {from: 1, to: 200}}}";
  const Study study(ScenarioDocument::read_text(yaml, "benchmark"), test::plugins());
  const StudyOptions options{
      .folder = scratch / "out", .occupied = Occupied::overwrite, .traces = false, .jobs = 1};
  double through_plugins = kInfinity;
  double inlined = kInfinity;
  double cost = 0;
  while (state.KeepRunning()) {
    StudyRunner runner(study, test::plugins(), options);
    through_plugins = std::min(through_plugins, processor_seconds([&] { runner.run(false); }));
    inlined = std::min(inlined, processor_seconds([&] {
                         for (int run = 0; run < kRuns; ++run)
                           benchmark::DoNotOptimize(cost = InlinedRun().total_cost(2400));
                       }));
  }
  const double lab_cost = Results(study, options.folder, test::plugins()).outcome(0).total_cost;
  if (std::abs(cost - lab_cost) > 1e-9 * cost) state.SkipWithError("the two costs differ");
  state.counters["plugins_ms"] = 1000 * through_plugins / kRuns;
  state.counters["inlined_ms"] = 1000 * inlined / kRuns;
  state.counters["time_ratio"] = through_plugins / inlined;
}

/// The whole program on one scenario, report included.
struct Job {
  std::string yaml;
  std::vector<std::string> options;
  double seconds = kInfinity;
  double megabytes = kInfinity;
  double report_megabytes = 0;

  bool measure() {
    const Scratch scratch;
    write_file_atomically(scratch / "in.yaml", yaml);
    std::vector<std::string> words{fs::read_symlink("/proc/self/exe").replace_filename("calflab"),
                                   "--headless", scratch / "in.yaml", "--out", scratch / "out"};
    words.insert(words.end(), options.begin(), options.end());
    std::vector<char*> arguments(words.size() + 1);
    std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
    posix_spawn_file_actions_t quiet;
    posix_spawn_file_actions_init(&quiet);
    posix_spawn_file_actions_addopen(&quiet, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    posix_spawn_file_actions_adddup2(&quiet, STDOUT_FILENO, STDERR_FILENO);

    const auto start = std::chrono::steady_clock::now();
    pid_t child = 0;
    int status = -1;
    rusage usage{};
    if (posix_spawn(&child, arguments[0], &quiet, nullptr, arguments.data(), environ) == 0) {
      wait4(child, &status, 0, &usage);
    }
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    posix_spawn_file_actions_destroy(&quiet);
    if (status != 0) return false;
    seconds = std::min(seconds, taken.count());
    megabytes = std::min(megabytes, static_cast<double>(usage.ru_maxrss) * 1024 / 1e6);
    report_megabytes = static_cast<double>(fs::file_size(scratch / "out" / kReportFile)) / 1e6;
    return true;
  }
};

/// The ratios are of the second job to the first.
void compare(benchmark::State& state, Job first, Job second) {
  while (state.KeepRunning()) {
    if (!first.measure() || !second.measure()) return state.SkipWithError("calflab failed");
  }
  state.counters["time_ratio"] = second.seconds / first.seconds;
  state.counters["memory_ratio"] = second.megabytes / first.megabytes;
  state.counters["second_s"] = second.seconds;
  state.counters["second_MB"] = second.megabytes;
  state.counters["report_MB"] = second.report_megabytes;
}

Job targets(const std::string& jobs) {
  return {"{agent: nominal, sweep: {target: {random: 4000, low: [-1, -1, -3], high: [1, 1, 3]}}}",
          {"--no-traces", "--jobs", jobs}};
}

Job traced(const std::string& duration) {
  return {"{agent: nominal, noise: dcl, duration: " + duration + "}", {"--jobs", "1"}};
}

Job short_runs(const std::string& seeds) {
  return {"{noise: dcl, duration: 1, sweep: {agent.type: [nominal, manual], seed: {from: 1, to: " +
              seeds + "}}}",
          {"--no-traces", "--jobs", "1"}};
}

void one_job_against_two(benchmark::State& state) {
  compare(state, targets("2"), targets("1"));
}

void ten_times_the_duration(benchmark::State& state) {
  compare(state, traced("3600"), traced("36000"));
}

void ten_times_the_runs(benchmark::State& state) {
  compare(state, short_runs("5000"), short_runs("50000"));
}

BENCHMARK(nominal_run_against_inlined_loop)->Iterations(7)->Unit(benchmark::kSecond);
BENCHMARK(one_job_against_two)->Iterations(3)->Unit(benchmark::kSecond);
BENCHMARK(ten_times_the_duration)->Iterations(3)->Unit(benchmark::kSecond);
BENCHMARK(ten_times_the_runs)->Iterations(3)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace calf

BENCHMARK_MAIN();
