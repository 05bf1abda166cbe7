#pragma once

#include <memory>

#include "app/gui/run/history.hpp"
#include "app/gui/run/live_source.hpp"
#include "app/gui/run/way_home.hpp"

namespace calf::gui {

/// One run of a race, on the worker's thread. It turns its source's samples into rows.
class Lane {
 public:
  Lane(std::unique_ptr<Source> source, Columns columns);

  bool finished() const { return !source_ || source_->finished(); }

  /// Records the shield's promise and its way home before the first sample. It touches no plant.
  void foresee();

  /// Takes one sample. An exception fails this run alone.
  void step();

  /// Moves the true state by `offset`. False if that cannot be done.
  bool push(In offset);

  /// Ends the run and frees its plant.
  void fail(const std::string& reason);

  /// Null for a recording, and after a failure.
  Simulation* simulation() { return source_ ? source_->simulation() : nullptr; }
  LiveSource* live_source() { return dynamic_cast<LiveSource*>(source_.get()); }

  /// Moves what has been produced since the last call to the end of `progress`.
  void hand_over(Progress& progress);

 private:
  void begin_stretch(double clock);
  void count_renewal(const Sample& sample, bool begins_stretch);
  void record_row(const Sample& sample, double clock);
  void record_agent_faults(const Sample& sample);
  void record_snapshot(const Sample& sample, double clock);
  void record_promise(const Promise& promise, In state, double clock);

  std::unique_ptr<Source> source_;
  Columns columns_;
  int episode_ = 0;
  double episode_start_ = 0;
  double latest_clock_ = 0;
  Sample latest_;
  Stretch stretch_;
  double renewals_ = 0;
  std::int64_t faults_told_ = 0;  ///< In this episode.
  bool had_snapshot_ = false;
  std::optional<Promise> promise_;
  WayHomeTracer way_home_;
  Progress progress_;
};

}  // namespace calf::gui
