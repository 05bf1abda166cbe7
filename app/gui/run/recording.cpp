#include <fstream>

#include "app/gui/run/source.hpp"
#include "core/study/trace.hpp"
#include "core/yaml/problem.hpp"

namespace calf::gui {
namespace {

std::ifstream opened(const std::filesystem::path& file) {
  std::error_code ignored;
  std::ifstream input;
  if (std::filesystem::is_regular_file(file, ignored)) input.open(file, std::ios::binary);
  if (input.is_open()) return input;
  throw InputError({{.source = file.string(),
                     .message = "this is no file that can be read; choose a run's CSV file"}});
}

/// A trace has no summary, so this works it out as the simulation did.
class Recording final : public Source {
 public:
  Recording(const std::filesystem::path& file, const Scenario& scenario,
            const PluginRegistry& plugins)
      : view_(scenario, plugins),
        input_(opened(file)),
        reader_(input_, file.string(), task_.model().info(), task_.outputs()),
        error_(task_.model().state_size()) {
    if (reader_.next(ahead_)) return;
    throw InputError({{.source = file.string(), .message = "it has no samples to replay"}});
  }

  bool finished() const override { return finished_; }
  const EpisodeSummary& summary() const override { return summary_; }
  report::TaskView& view() override { return view_; }
  double task_time() const override { return within_episode(sample_.t, task_.duration()); }

  const Sample& next() override {
    std::swap(sample_, ahead_);
    finished_ = !reader_.next(ahead_);
    tally();
    return sample_;
  }

 private:
  bool is_home() {
    if (const Formulation* planned = task_.formulation()) {
      return planned->is_home(sample_.state, task_time());
    }
    task_.error(sample_.state, error_);
    return task_.model().arrived(error_);
  }

  void tally() {
    if (sample_.episode != summary_.episode) summary_ = {.episode = sample_.episode};
    const bool arrived = is_home();
    if (arrived != summary_.reached) summary_.reach_time = arrived ? sample_.t : kAbsent;
    summary_.reached = arrived;
    if (sample_.ends_episode()) return;
    ++summary_.steps;
    if (sample_.mode == Mode::shield) ++summary_.shield_steps;
    if (sample_.mode != Mode::core) ++summary_.steps_outside_core;
    if (sample_.mode == Mode::own) ++summary_.own_steps;
    if (sample_.violation) ++summary_.violations;
  }

  report::TaskView view_;
  const ScenarioTask& task_ = view_.task();
  std::ifstream input_;
  TraceReader reader_;
  Numbers error_;
  Sample sample_;
  Sample ahead_;
  EpisodeSummary summary_;
  bool finished_ = false;
};

}  // namespace

std::unique_ptr<Source> open_recording(const std::filesystem::path& file, const Scenario& scenario,
                                       const PluginRegistry& plugins) {
  return std::make_unique<Recording>(file, scenario, plugins);
}

}  // namespace calf::gui
