#include "core/study/study_runner.hpp"

#include <sched.h>

#include <chrono>
#include <deque>
#include <fstream>
#include <future>

#include "core/study/recorded_run.hpp"

namespace calf {
namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;

/// Those that this process may use, which on a cluster's node are fewer than it has.
std::size_t usable_cores() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
  return std::max(1U, std::thread::hardware_concurrency());
}

PlantInfo admitted_plants(const Study& study, const PluginRegistry& plugins,
                          const StudyOptions& options) {
  PlantInfo plants = plants_of(study, plugins);
  if (plants.real_time && (options.jobs > 1U || options.shard)) throw parallel_real_time();
  return plants;
}

bool has_size(const fs::path& file, std::uint64_t size) {
  std::error_code error;
  return fs::file_size(file, error) == size && !error;
}

/// With an empty cell for each column that the row lacks, as one from an earlier release does.
std::string widened_timing(std::string row) {
  while (row.ends_with('\n') || row.ends_with('\r')) row.pop_back();
  while (std::ranges::count(row, ',') < std::ranges::count(kTimingHeader, ',')) row += ',';
  return row + '\n';
}

/// Takes the pace over about the later half of the time so far, since the first agent of a sweep
/// says little about the next.
class Stopwatch {
 public:
  explicit Stopwatch(const StudyProgress& start) : older_(start), newer_(start) {}

  StudyProgress timed(StudyProgress now) {
    now.seconds = std::chrono::duration<double>(Clock::now() - start_).count();
    now.runs_per_second = (now.done() - older_.done()) / (now.seconds - older_.seconds);
    if (now.seconds > 1.5 * newer_.seconds) older_ = std::exchange(newer_, now);
    return now;
  }

 private:
  Clock::time_point start_ = Clock::now();
  StudyProgress older_;
  StudyProgress newer_;
};

/// Threads that take a shard's unfinished runs in order.
class Crew {
 public:
  Crew(RunContext context, Journal& journal, Shard shard, std::vector<bool> done)
      : context_(context), journal_(journal), shard_(shard), done_(std::move(done)) {}
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;

  void start(std::size_t count) {
    for (std::size_t slot = 0; slot < count; ++slot) {
      Worker& worker = workers_.emplace_back();
      worker.result = std::async(std::launch::async, [this, slot, &worker] { work(slot, worker); });
    }
  }

  /// False if some are still at work by then.
  bool wait_until(Clock::time_point time) const {
    return std::ranges::all_of(workers_, [&](const Worker& worker) {
      return worker.result.wait_until(time) == std::future_status::ready;
    });
  }

  void rethrow() {
    for (Worker& worker : workers_) worker.result.get();
  }

  StudyProgress added_to(StudyProgress progress) const {
    progress.finished += finished_;
    progress.failed += failed_;
    progress.short_of_promise = context_.shortfalls.count();
    progress.with_agent_faults = context_.agent_faults.count();
    for (const Worker& worker : workers_) progress.under_way += worker.fraction;
    return progress;
  }

 private:
  /// On a cache line of its own, as `fraction` is written at every step.
  struct alignas(64) Worker {
    std::atomic<double> fraction = 0;
    std::future<void> result;
  };

  void work(std::size_t slot, Worker& worker) try {
    for (std::size_t i = next_++; i < done_.size(); i = next_++) {
      if (done_[i]) continue;
      const auto record =
          record_run(context_, shard_.index + i * shard_.count, slot, worker.fraction);
      worker.fraction = 0;
      if (!record) return;
      journal_.append(*record);
      ++finished_;
      if (record->failed) ++failed_;
    }
  } catch (...) {
    context_.abandoned = true;
    throw;
  }

  RunContext context_;
  Journal& journal_;
  Shard shard_;
  std::vector<bool> done_;
  std::atomic<std::size_t> next_ = 0;
  std::atomic<std::size_t> finished_ = 0;
  std::atomic<std::size_t> failed_ = 0;
  std::deque<Worker> workers_;  ///< Last, as destroying them waits for the threads.
};

}  // namespace

InputError parallel_real_time() {
  return InputError({Problem{.key = "environment",
                             .message = "it runs in real time, alone and on this machine; leave "
                                        "out --jobs, --shard and --slurm"}});
}

StudyRunner::StudyRunner(const Study& study, const PluginRegistry& plugins,
                         const StudyOptions& options)
    : study_(study_to_resume(study, plugins, options)),
      plugins_(plugins),
      options_(options),
      plants_(admitted_plants(study, plugins, options)),
      summary_(study_, plants_.counters),
      folder_(study_, options),
      journal_(folder_.state_path(), folder_.writer(), study.run_count()) {
  if (!options.shard) folder_.remove_partial_files();
}

StudyProgress StudyRunner::run(const std::atomic<bool>& cancelled,
                               const std::function<void(const StudyProgress&)>& report,
                               const std::function<void(const Shortfall&)>& warn) {
  StudyProgress before;
  std::vector<bool> done = find_finished(before);
  if (report) report(before);

  Stopwatch stopwatch(before);
  const Design design(study_);
  std::atomic<bool> abandoned = false;
  ShortfallLog shortfalls;
  ShortfallLog agent_faults;
  const auto tell_shortfalls = [&] {
    if (!warn) return;
    std::ranges::for_each(shortfalls.take_untold(), warn);
    std::ranges::for_each(agent_faults.take_untold(), warn);
  };
  Crew crew(
      {study_, plugins_, design, summary_, folder_, shortfalls, agent_faults, cancelled, abandoned},
      journal_, options_.shard.value_or(Shard{}), std::move(done));
  try {
    const std::size_t jobs = options_.jobs.value_or(usable_cores());
    crew.start(std::min(jobs, before.total - before.finished));
    while (!crew.wait_until(Clock::now() + std::chrono::milliseconds(100))) {
      tell_shortfalls();
      if (report) report(stopwatch.timed(crew.added_to(before)));
    }
  } catch (...) {
    abandoned = true;
    throw;
  }
  crew.rethrow();
  tell_shortfalls();
  const StudyProgress end = stopwatch.timed(crew.added_to(before));
  if (end.complete() && !options_.shard) write_tables();
  return end;
}

/// One flag for each run of the shard.
std::vector<bool> StudyRunner::find_finished(StudyProgress& progress) {
  const Shard shard = options_.shard.value_or(Shard{});
  std::vector<bool> done;
  for (std::size_t run = shard.index; run < study_.run_count(); run += shard.count) {
    const std::optional<RunRecord> record = journal_.find(run);
    done.push_back(record && is_whole(*record));
    if (!done.back()) continue;
    ++progress.finished;
    if (record->failed) ++progress.failed;
  }
  progress.total = done.size();
  progress.earlier = progress.finished;
  return done;
}

/// The sizes give away a file that was removed, or that a power cut left short.
bool StudyRunner::is_whole(const RunRecord& record) const {
  // A simulation would only fail in the same way again, but a real robot need not.
  if (record.failed && plants_.real_time) return false;
  const bool has_trace = folder_.traces() && (record.trace_size > 0 || !record.failed);
  return (!has_trace || has_size(trace_file(folder_.path(), record.run), record.trace_size)) &&
         (record.agent_size == 0 ||
          has_size(agent_file(folder_.path(), record.run), record.agent_size));
}

void StudyRunner::write_tables() {
  AtomicFile summary(folder_.path() / kSummaryFile, folder_.staging("summary"));
  AtomicFile timing(folder_.path() / kTimingFile, folder_.staging("timing"));
  summary.write(summary_.header());
  timing.write(kTimingHeader);

  // If the study was complete once, the timings of the runs from then are in that table alone.
  std::ifstream older(folder_.path() / kTimingFile);
  std::string older_row;
  std::getline(older, older_row);
  const auto add = [&](const RunRecord& record) {
    const std::string first_cell = std::to_string(record.run) + ",";
    if (!std::getline(older, older_row) || !older_row.starts_with(first_cell))
      older_row = first_cell;
    timing.write(widened_timing(record.timing.empty() ? older_row : record.timing));
    summary.write(summary_.widened(record.summary));
    if (!record.sketch.empty()) sketches_[record.run] = record.sketch;
  };
  journal_.merge(add, [&] {
    older.close();
    timing.commit(AtomicFile::Sync::no);
    summary.commit();
  });
}

}  // namespace calf
