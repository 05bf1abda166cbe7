#pragma once

#include <filesystem>
#include <memory>

#include "app/report/task_view.hpp"
#include "core/simulation/simulation.hpp"

namespace calf::gui {

/// A part of an episode, with a promise of its own. Only live play has more than one.
struct Stretch {
  std::uint64_t number = 0;
  double began = 0;  ///< The episode's time and cost at its beginning.
  double spent = 0;
  bool amended = false;  ///< An edit began it.
};

/// A time that has run on through episodes of this duration, within the one that it falls in.
inline double within_episode(double time, double duration) {
  return time - duration * std::max(0.0, std::ceil(time / duration - 1e-9) - 1);
}

/// Where a run's samples come from. An exception from `next` fails the run.
class Source {
 public:
  virtual ~Source() = default;

  virtual bool finished() const = 0;

  /// Valid until the next call.
  virtual const Sample& next() = 0;

  /// Of the episode that the latest sample belongs to.
  virtual const EpisodeSummary& summary() const = 0;

  /// The latest sample's task, and its time there. Only the worker's thread uses this one.
  virtual report::TaskView& view() = 0;
  virtual double task_time() const = 0;

  /// Null for a recording.
  virtual Simulation* simulation() { return nullptr; }
  virtual Stretch stretch() const { return {}; }
};

/// Reads the CSV file of a finished run. Throws if it is no trace of that scenario's model.
std::unique_ptr<Source> open_recording(const std::filesystem::path& file, const Scenario& scenario,
                                       const PluginRegistry& plugins);

}  // namespace calf::gui
