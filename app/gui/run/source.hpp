#pragma once

#include <filesystem>
#include <memory>

#include "core/simulation/simulation.hpp"

namespace calf::gui {

/// A part of an episode, with a promise of its own. Only live play has more than one.
struct Stretch {
  std::uint64_t number = 0;
  double began = 0;  ///< The episode's time and cost at its beginning.
  double spent = 0;
  bool amended = false;  ///< An edit began it.
};

/// Where a run's samples come from. An exception from `next` fails the run.
class Source {
 public:
  virtual ~Source() = default;

  virtual bool finished() const = 0;

  /// Valid until the next call.
  virtual const Sample& next() = 0;

  /// Of the episode that the latest sample belongs to.
  virtual const EpisodeSummary& summary() const = 0;

  /// Null for a recording.
  virtual Simulation* simulation() { return nullptr; }
  virtual Stretch stretch() const { return {}; }
};

/// Reads the CSV file of a finished run. Throws if it is no trace of that task's model.
std::unique_ptr<Source> open_recording(const std::filesystem::path& file,
                                       std::shared_ptr<const ScenarioTask> task);

}  // namespace calf::gui
