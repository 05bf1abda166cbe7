#pragma once

#include <chrono>
#include <future>
#include <memory>
#include <optional>

#include "core/study/results.hpp"
#include "core/study/study_runner.hpp"

namespace calf::gui {

/// A study's slow work, on a thread of its own. Nothing here waits for a plugin, nor does the
/// destructor: it cancels, and the thread ends by itself once its present step is over.
class StudyJob {
 public:
  struct Outcome {
    std::shared_ptr<const Results> results{};  ///< Of a complete study, even if its report failed.
    std::string error{};
  };

  /// Runs the study, and writes its report. `plugins` must outlive the thread.
  StudyJob(const Study& study, const PluginRegistry& plugins, const StudyOptions& options);

  /// Reads a finished study.
  StudyJob(const std::filesystem::path& folder, const PluginRegistry& plugins);

  ~StudyJob();
  StudyJob(const StudyJob&) = delete;
  StudyJob& operator=(const StudyJob&) = delete;

  void cancel();
  bool cancelled() const;

  /// Empty until the study has claimed its folder.
  std::optional<StudyProgress> progress() const;

  /// Empty while the thread is at work. Gives the outcome only once.
  std::optional<Outcome> take_outcome();

  /// Joins the threads of destroyed jobs. False if one is still at work at the end.
  static bool wait_for_retired(std::chrono::milliseconds patience);

 private:
  struct Shared;

  std::shared_ptr<Shared> shared_;
  std::future<Outcome> outcome_;
};

}  // namespace calf::gui
