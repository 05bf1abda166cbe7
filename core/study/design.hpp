#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include <calf/environment.hpp>

#include "core/study/study.hpp"

namespace calf {

/// Every combination of some of a sweep's axes, the first slowest. With no axis there is one.
class Factor {
 public:
  Factor(Study study, const std::function<bool(const SweepAxis&)>& includes);

  std::size_t size() const { return size_; }
  bool swept() const { return !axes_.empty(); }

  /// Which combination `run` takes.
  std::size_t level(std::size_t run) const;

  /// The first run that takes `level`. The offsets of disjoint factors add up to a run's number.
  std::size_t offset(std::size_t level) const;

  /// Such as `calf-sarsa` or `cost.weights = [10, 10, 10, 0, 0]`. Empty with no axis. It is for
  /// people, so the long numbers of draws and of angles are rounded.
  std::string name(std::size_t level) const { return words(level, true); }

  /// With the values as `summary.csv` has them.
  std::string exact_name(std::size_t level) const { return words(level, false); }

 private:
  struct Axis {
    std::size_t index;
    std::size_t size;
    std::size_t stride;  ///< From one of its values to the next, in runs.
    int digits;          ///< Enough to tell its values apart.
  };

  std::string words(std::size_t level, bool rounded) const;

  Study study_;
  std::vector<Axis> axes_;
  std::size_t size_ = 1;
};

/// A sweep read as an experiment: each of the `agents` meets the same `cases` under each of the
/// `settings`.
struct Design {
  explicit Design(const Study& study);

  std::size_t run(std::size_t agent, std::size_t setting, std::size_t each_case) const {
    return agents.offset(agent) + settings.offset(setting) + cases.offset(each_case);
  }
  std::string agent_name(std::size_t agent) const;

  /// The swept values of a run, for people: without its agent, and with.
  std::string conditions(std::size_t run) const;
  std::string run_name(std::size_t run) const;

  Factor agents;    ///< The axis `agent`, or if there is none, those of the agent's parameters.
  Factor cases;     ///< `start`, `target` and `seed`.
  Factor settings;  ///< All other axes.

 private:
  std::string only_agent_;
};

/// What all of a study's plants declare: real time if any does, and every counter once.
PlantInfo plants_of(const Study& study, const PluginRegistry& plugins);

}  // namespace calf
