#include "app/gui/studies/study_job.hpp"

#include <list>
#include <mutex>

#include "app/report/report.hpp"
#include "core/plugins/exception_text.hpp"

namespace calf::gui {
namespace {

using Outcome = StudyJob::Outcome;

std::list<std::future<Outcome>>& retired() {
  static std::list<std::future<Outcome>> threads;
  return threads;
}

/// The core's remedies name the command line's flags, for which the window has buttons.
std::string in_window_words(const InputError& error) {
  std::string text;
  for (Problem problem : error.problems()) {
    for (const auto& [flag, button] : {std::pair<std::string, std::string>("--resume", "Resume"),
                                       {"--overwrite", "Overwrite"}}) {
      for (std::size_t at = 0; (at = problem.message.find(flag)) != std::string::npos;) {
        problem.message.replace(at, flag.size(), button);
      }
    }
    text += (text.empty() ? "" : "\n") + problem.text();
  }
  return text;
}

std::future<Outcome> launch(std::function<void(Outcome&)> work) {
  return std::async(std::launch::async, [work = std::move(work)] {
    Outcome outcome;
    try {
      work(outcome);
    } catch (const InputError& error) {
      outcome.error = in_window_words(error);
    } catch (...) {
      outcome.error = current_exception_text();
    }
    return outcome;
  });
}

}  // namespace

struct StudyJob::Shared {
  std::atomic<bool> cancelled = false;
  std::mutex mutex;
  std::optional<StudyProgress> progress;
};

StudyJob::StudyJob(const Study& study, const PluginRegistry& plugins, const StudyOptions& options)
    : shared_(std::make_shared<Shared>()) {
  outcome_ = launch([shared = shared_, study, &plugins, options](Outcome& outcome) {
    const auto publish = [&](const StudyProgress& progress) {
      const std::scoped_lock lock(shared->mutex);
      shared->progress = progress;
    };
    StudyRunner runner(study, plugins, options);
    const StudyProgress end = runner.run(shared->cancelled, publish);
    publish(end);
    if (!end.complete()) return;
    outcome.results = std::make_shared<Results>(runner.study(), options.folder, plugins);
    report::write_report(*outcome.results, runner);
  });
}

StudyJob::StudyJob(const std::filesystem::path& folder, const PluginRegistry& plugins)
    : shared_(std::make_shared<Shared>()) {
  outcome_ = launch([folder, &plugins](Outcome& outcome) {
    outcome.results = std::make_shared<Results>(Results::open(folder, plugins));
  });
}

StudyJob::~StudyJob() {
  cancel();
  if (outcome_.valid()) retired().push_back(std::move(outcome_));
  wait_for_retired({});
}

void StudyJob::cancel() {
  shared_->cancelled = true;
}

bool StudyJob::cancelled() const {
  return shared_->cancelled;
}

std::optional<StudyProgress> StudyJob::progress() const {
  const std::scoped_lock lock(shared_->mutex);
  return shared_->progress;
}

std::optional<Outcome> StudyJob::take_outcome() {
  if (outcome_.wait_for(std::chrono::seconds(0)) != std::future_status::ready) return std::nullopt;
  return outcome_.get();
}

bool StudyJob::wait_for_retired(std::chrono::milliseconds patience) {
  const auto deadline = std::chrono::steady_clock::now() + patience;
  retired().remove_if([&](const std::future<Outcome>& thread) {
    return thread.wait_until(deadline) == std::future_status::ready;
  });
  return retired().empty();
}

}  // namespace calf::gui
