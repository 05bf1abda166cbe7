// What the window remembers of a run, in bounded memory.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "core/checks/promise_words.hpp"
#include "core/simulation/sample.hpp"

namespace calf::gui {

/// The columns of a history. Those that depend on the model follow the fixed ones.
struct Columns {
  enum Fixed : std::size_t {
    clock,  ///< Runs on through the episodes, where `t` begins again.
    episode,
    t,
    task_time,  ///< That of the task, which begins again with each stretch of live play.
    x,          ///< With `y`, the point that leaves the trail in the model's drawing.
    y,
    mode,  ///< Absent in an episode's last sample.
    running_cost,
    total_cost,
    critic,
    lyapunov,
    budget,
    way_home_cost,
    prediction_error,
    renewals,    ///< How often a new certificate has begun with the critic higher than before.
    reach_time,  ///< From here to the margins, they are the episode's so far.
    own_share,
    violations,
    shield_share,
    breaches,  ///< Absent in a replay, as are the next two: a trace does not have them.
    kept,
    proved,
    first_margin,
    fixed_count = first_margin + std::tuple_size_v<Margins>,
  };

  std::size_t states = 0;
  std::size_t actions = 0;
  std::size_t counters = 0;
  std::size_t outputs = 0;

  static std::size_t margin(std::size_t index) { return first_margin + index; }
  static std::size_t state(std::size_t index) { return fixed_count + index; }
  std::size_t noise(std::size_t index) const { return state(states) + index; }
  std::size_t action(std::size_t index) const { return noise(states) + index; }
  std::size_t counter(std::size_t index) const { return action(actions) + index; }
  std::size_t output(std::size_t index) const { return counter(counters) + index; }
  std::size_t count() const { return output(outputs); }
};

/// What a sample has besides its row.
struct Snapshot {
  double clock = 0;
  Numbers plan;  ///< States, one after another.
  std::vector<Point> contacts;
  Numbers way_home;  ///< Likewise states.
};

/// A promise of the shield's, which stands from `clock` until the next.
struct Pledge {
  double clock = 0;
  Promise promise;
  PromiseWords words;
  double end = 0;  ///< Of the time that it covers, within the episode.
};

/// What a run has produced since the window last looked.
struct Progress {
  Numbers rows;  ///< One after another.
  std::vector<Snapshot> snapshots;
  std::vector<Pledge> pledges;
  Numbers episode_costs;
  Numbers pushes;  ///< Their clocks, as for the edits of live play.
  Numbers edits;
  std::string remark;
  std::string agent_faults;  ///< In words.
  std::string failure;
};

/// A row for each sample. When it is full, every other row goes, and so on. The first and the
/// latest sample always stay, and a row takes the worst margins of those that went before it.
class History {
 public:
  static constexpr std::size_t kCapacity = (std::size_t{1} << 17U) - 1;

  explicit History(Columns columns) : columns_(columns), data_(columns.count()) {}

  void append(Progress progress);

  /// Thins a finished history to at most that many rows.
  void shrink_to(std::size_t rows);

  const Columns& columns() const { return columns_; }
  std::size_t size() const { return data_.front().size(); }
  bool empty() const { return size() == 0; }
  In column(std::size_t index) const { return data_[index]; }
  double at(std::size_t index, std::size_t row) const { return data_[index][row]; }
  double end_clock() const { return empty() ? 0 : data_[Columns::clock].back(); }

  /// How many samples a row stands for.
  std::size_t stride() const { return stride_; }

  /// The last row at or before `clock`, or else the first.
  std::size_t row_at(double clock) const;
  std::size_t first_row_of_episode(std::size_t row) const;
  Numbers state(std::size_t row) const;
  Sample sample(std::size_t row) const;

  /// Those up to `clock`.
  std::span<const Snapshot> snapshots_until(double clock) const;

  /// The one that stands at `clock`, or null.
  const Pledge* pledge_at(double clock) const;
  const Numbers& episode_costs() const { return episode_costs_; }
  const Numbers& pushes() const { return pushes_; }
  const Numbers& edits() const { return edits_; }
  const std::string& failure() const { return failure_; }

 private:
  void append_row(In row);
  void append_snapshot(Snapshot snapshot);
  void halve();

  Columns columns_;
  std::vector<Numbers> data_;
  std::size_t stride_ = 1;
  std::size_t samples_ = 0;
  std::vector<Snapshot> snapshots_;
  double snapshot_gap_ = 0;
  std::vector<Pledge> pledges_;
  Numbers episode_costs_;
  Numbers pushes_;
  Numbers edits_;
  std::string failure_;
};

}  // namespace calf::gui
