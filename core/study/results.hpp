#pragma once

#include <array>
#include <cmath>
#include <filesystem>
#include <map>
#include <optional>

#include "core/study/design.hpp"
#include "core/study/statistics.hpp"
#include "core/study/summary.hpp"

namespace calf {

/// A run's last episode. Its numbers are absent if the run failed.
struct RunOutcome {
  double total_cost = kAbsent;
  double reach_time = kAbsent;  ///< Absent too if it did not end within tolerance.
  double own_share = kAbsent;

  // In all of its episodes.
  double violations = kAbsent;     ///< Absent if the agent has no certificate.
  double breaches = kAbsent;       ///< The first release did not count them.
  std::optional<bool> kept{};      ///< Absent if nothing was promised.
  std::optional<Proved> proved{};  ///< The least. Absent too in results that do not record it.
  double agent_faults = kAbsent;

  bool failed() const { return std::isnan(total_cost); }
  bool reached() const { return !std::isnan(reach_time); }
};

/// The runs of one agent: under one setting, or else under all.
struct Group {
  std::size_t agent = 0;
  std::optional<std::size_t> setting{};
};

struct GroupSummary {
  std::size_t runs = 0;
  std::size_t failed = 0;
  std::size_t reached = 0;
  double mean_cost = kAbsent;  ///< This and the rest are of the runs that did not fail.
  double median_cost = kAbsent;
  double median_reach_time = kAbsent;
  double mean_own_share = kAbsent;
  double violations = kAbsent;
  double breaches = kAbsent;
  std::size_t promised = 0;  ///< Runs with a promise, and those of them that kept every one.
  std::size_t kept = 0;
  std::array<std::size_t, 3> proved{};  ///< How many runs have each value of Proved.
  double agent_faults = kAbsent;

  std::size_t runs_proved(Proved what) const { return proved[static_cast<std::size_t>(what)]; }
};

/// Two agents on the same cases. A failed run counts as dearer than any other.
struct Comparison {
  std::size_t cases = 0;
  std::size_t cheaper = 0;  ///< For the first agent.
  std::size_t dearer = 0;
  /// Of the first's cost to the second's, where neither failed. It is absent if any cost is
  /// negative, as a ratio then does not say which is the cheaper.
  double median_ratio = kAbsent;
  SignedRankTest test{};  ///< Of the first's cost minus the second's.
};

/// A finished study, read from its folder in a few bytes for each run.
class Results {
 public:
  static constexpr std::size_t kMostFailuresKept = 500;

  /// Each throws InputError if the folder holds no complete study, whatever its bytes.
  static Results open(const std::filesystem::path& folder, const PluginRegistry& plugins);
  Results(const Study& study, const std::filesystem::path& folder, const PluginRegistry& plugins);

  const std::filesystem::path& folder() const { return folder_; }
  const Study& study() const { return study_; }
  const Design& design() const { return design_; }
  const RunOutcome& outcome(std::size_t run) const { return outcomes_[run]; }

  std::size_t failure_count() const;

  /// The status of each of the first failed runs.
  const std::map<std::size_t, std::string>& failures() const { return failures_; }

  /// Case by case.
  std::vector<std::size_t> runs(const Group& group) const;

  /// Of the runs that did not fail.
  Numbers costs(const Group& group) const;
  GroupSummary summarize(const Group& group) const;

  /// For the mean cost. It resamples cases, and is absent with fewer than two.
  ConfidenceInterval interval(const Group& group) const;

  /// `group`'s agent against `other`, under the same settings.
  Comparison compare(const Group& group, std::size_t other) const;

  /// The agent's mean cost in each episode, over the runs that finished it.
  Numbers learning_curve(std::size_t agent) const;

  /// The plants' own counters, and an agent's total of each.
  const std::vector<std::string>& counters() const { return counters_; }
  double count(std::size_t agent, std::size_t counter) const {
    return counts_[agent * counters_.size() + counter];
  }

 private:
  struct Tally {
    double sum = 0;
    double count = 0;
  };

  void add(const SummaryRow& row, bool certified);
  Numbers case_costs(const Group& group, std::optional<double> cost_of_failure) const;

  std::filesystem::path folder_;
  Study study_;
  Design design_;
  std::vector<std::string> counters_;
  std::vector<RunOutcome> outcomes_;
  std::map<std::size_t, std::string> failures_;
  std::vector<std::vector<Tally>> episode_costs_;  ///< By agent, and then by episode.
  Numbers counts_;
};

}  // namespace calf
