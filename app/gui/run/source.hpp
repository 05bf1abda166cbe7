#pragma once

#include <filesystem>
#include <memory>

#include "core/simulation/simulation.hpp"

namespace calf::gui {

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
};

class LiveSource final : public Source {
 public:
  LiveSource(const Scenario& scenario, const PluginRegistry& plugins)
      : simulation_(scenario, plugins) {}

  bool finished() const override { return simulation_.finished(); }
  const Sample& next() override { return simulation_.step(); }
  const EpisodeSummary& summary() const override { return simulation_.summary(); }
  Simulation* simulation() override { return &simulation_; }

 private:
  Simulation simulation_;
};

/// Reads the CSV file of a finished run. Throws if it is no trace of that task's model.
std::unique_ptr<Source> open_recording(const std::filesystem::path& file,
                                       std::shared_ptr<const ScenarioTask> task);

}  // namespace calf::gui
