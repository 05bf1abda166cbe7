#include "app/gui/run/history.hpp"

#include <algorithm>

namespace calf::gui {
namespace {

constexpr std::size_t kMaxSnapshots = 4096;
constexpr std::size_t kMaxPledges = 4096;
constexpr std::size_t kShortRun = 4096;

bool is_margin(std::size_t column) {
  return column >= Columns::first_margin && column < Columns::fixed_count;
}

/// Keeps the first entry, every other one after it, and the last.
template <class Entry>
void drop_every_other(std::vector<Entry>& entries) {
  std::size_t kept = 1;
  for (std::size_t i = 1; i < entries.size(); ++i) {
    if (i % 2 == 1 && i + 1 < entries.size()) continue;
    std::swap(entries[kept++], entries[i]);
  }
  entries.resize(std::min(kept, entries.size()));
}

}  // namespace

void History::append(Progress progress) {
  const In rows = progress.rows;
  for (std::size_t first = 0; first < rows.size(); first += data_.size()) {
    append_row(rows.subspan(first, data_.size()));
  }
  for (Snapshot& snapshot : progress.snapshots) append_snapshot(std::move(snapshot));
  std::ranges::move(progress.pledges, std::back_inserter(pledges_));
  if (pledges_.size() > kMaxPledges) {
    pledges_.erase(pledges_.begin(), pledges_.end() - kMaxPledges / 2);
  }
  std::ranges::copy(progress.episode_costs, std::back_inserter(episode_costs_));
  std::ranges::copy(progress.pushes, std::back_inserter(pushes_));
  std::ranges::copy(progress.edits, std::back_inserter(edits_));
  if (!progress.failure.empty()) failure_ = std::move(progress.failure);
}

void History::append_row(In row) {
  // Moving the long columns of a whole race to grow them would stall the interface.
  if (size() == kShortRun) {
    for (Numbers& values : data_) values.reserve(kCapacity);
  }
  // Between strides, the last row only stands in for the latest sample.
  const bool replaces_last = samples_ > 0 && (samples_ - 1) % stride_ != 0;
  for (std::size_t i = 0; i < data_.size(); ++i) {
    if (replaces_last) {
      data_[i].back() = is_margin(i) ? std::fmin(data_[i].back(), row[i]) : row[i];
    } else {
      data_[i].push_back(row[i]);
    }
  }
  if (samples_++ % stride_ == 0 && size() == kCapacity) halve();
}

void History::append_snapshot(Snapshot snapshot) {
  const std::size_t count = snapshots_.size();
  if (count >= 2 && snapshots_[count - 1].clock - snapshots_[count - 2].clock < snapshot_gap_) {
    snapshots_.pop_back();
  }
  snapshots_.push_back(std::move(snapshot));
  if (snapshots_.size() < kMaxSnapshots) return;
  drop_every_other(snapshots_);
  snapshot_gap_ = snapshots_.back().clock / kMaxSnapshots;
}

void History::halve() {
  for (std::size_t i = 0; i < data_.size(); ++i) {
    Numbers& values = data_[i];
    for (std::size_t row = 2; is_margin(i) && row < values.size(); row += 2) {
      values[row] = std::fmin(values[row], values[row - 1]);
    }
    drop_every_other(values);
  }
  stride_ *= 2;
}

void History::shrink_to(std::size_t rows) {
  while (size() > rows) halve();
  for (Numbers& values : data_) values.shrink_to_fit();
  snapshots_ = std::vector<Snapshot>();
}

std::size_t History::row_at(double clock) const {
  const Numbers& clocks = data_[Columns::clock];
  const auto after = std::ranges::upper_bound(clocks, clock);
  return after == clocks.begin() ? 0 : after - clocks.begin() - 1;
}

std::size_t History::first_row_of_episode(std::size_t row) const {
  const Numbers& episodes = data_[Columns::episode];
  return std::ranges::lower_bound(episodes, episodes[row]) - episodes.begin();
}

Numbers History::state(std::size_t row) const {
  Numbers values(columns_.states);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = at(Columns::state(i), row);
  return values;
}

Sample History::sample(std::size_t row) const {
  Sample result{.episode = static_cast<int>(at(Columns::episode, row)),
                .t = at(Columns::t, row),
                .state = state(row),
                .running_cost = at(Columns::running_cost, row),
                .total_cost = at(Columns::total_cost, row),
                .critic = at(Columns::critic, row),
                .lyapunov = at(Columns::lyapunov, row),
                .budget = at(Columns::budget, row),
                .way_home_cost = at(Columns::way_home_cost, row),
                .prediction_error = at(Columns::prediction_error, row)};
  for (std::size_t i = 0; i < columns_.states; ++i) {
    result.noise.push_back(at(columns_.noise(i), row));
  }
  for (std::size_t i = 0; i < columns_.outputs; ++i) {
    result.outputs.push_back(at(columns_.output(i), row));
  }
  if (std::isnan(at(Columns::mode, row))) return result;
  result.mode = static_cast<Mode>(at(Columns::mode, row));
  for (std::size_t i = 0; i < columns_.actions; ++i) {
    result.action.push_back(at(columns_.action(i), row));
  }
  for (std::size_t i = 0; i < result.margins.size(); ++i) {
    result.margins[i] = at(Columns::margin(i), row);
  }
  return result;
}

std::span<const Snapshot> History::snapshots_until(double clock) const {
  return {snapshots_.begin(), std::ranges::upper_bound(snapshots_, clock, {}, &Snapshot::clock)};
}

const Pledge* History::pledge_at(double clock) const {
  const auto after = std::ranges::upper_bound(pledges_, clock, {}, &Pledge::clock);
  return after == pledges_.begin() ? nullptr : &*std::prev(after);
}

}  // namespace calf::gui
