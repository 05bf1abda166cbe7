#pragma once

#include <atomic>
#include <functional>
#include <map>

#include "core/study/design.hpp"
#include "core/study/journal.hpp"
#include "core/study/promise_survey.hpp"
#include "core/study/results_folder.hpp"
#include "core/study/summary.hpp"
#include "core/yaml/problem.hpp"

namespace calf {

/// Counts the runs of the study, or of the shard if there is one.
struct StudyProgress {
  std::size_t total = 0;
  std::size_t finished = 0;  ///< Those that failed, and those from earlier, included.
  std::size_t failed = 0;
  std::size_t earlier = 0;            ///< Found finished in the folder.
  std::size_t short_of_promise = 0;   ///< Of those begun now: their promise is late, or none.
  std::size_t with_agent_faults = 0;  ///< Of those finished now.
  double under_way = 0;               ///< The sum of the done shares of the runs in progress.
  double seconds = 0;
  double runs_per_second = 0;  ///< Of late.

  bool complete() const { return finished == total; }

  double done() const {
    return std::min(static_cast<double>(finished) + under_way, static_cast<double>(total));
  }

  /// From 0 to 1.
  double fraction() const { return complete() ? 1 : done() / static_cast<double>(total); }

  /// Infinite before there is a pace to go by.
  double seconds_left() const {
    return runs_per_second > 0 ? (static_cast<double>(total) - done()) / runs_per_second
                               : kInfinity;
  }
};

/// The refusal to share out the runs of a real-time environment.
InputError parallel_real_time();

/// Runs a study into a folder, on several threads, so that no finished run is ever lost.
class StudyRunner {
 public:
  /// Claims the folder until the runner is destroyed. Throws InputError, with nothing written, or
  /// WriteError. `plugins` must outlive the runner.
  StudyRunner(const Study& study, const PluginRegistry& plugins, const StudyOptions& options);

  /// Does the unfinished runs, or stops within a step of `cancelled`. If that completes a whole
  /// study, it writes `summary.csv` and `timing.csv`. `report` is called on this thread, at the
  /// start and about ten times a second, and so is `warn`, for the first few runs that begin
  /// without a full promise, and the first few that end with agent faults. Throws WriteError or
  /// ChangedInput. Call it once.
  StudyProgress run(const std::atomic<bool>& cancelled,
                    const std::function<void(const StudyProgress&)>& report = {},
                    const std::function<void(const Shortfall&)>& warn = {});

  /// As the folder has it: see `study_to_resume`.
  const Study& study() const { return study_; }
  const PluginRegistry& plugins() const { return plugins_; }
  ResultsFolder& folder() { return folder_; }

  /// The bytes of each Sketch by its run, once the study is complete.
  const std::map<std::size_t, std::string>& sketches() const { return sketches_; }

 private:
  bool is_whole(const RunRecord& record) const;
  std::vector<bool> find_finished(StudyProgress& progress);
  void write_tables();

  Study study_;
  const PluginRegistry& plugins_;
  StudyOptions options_;
  PlantInfo plants_;
  SummaryFormat summary_;
  ResultsFolder folder_;
  Journal journal_;
  std::map<std::size_t, std::string> sketches_;
};

}  // namespace calf
