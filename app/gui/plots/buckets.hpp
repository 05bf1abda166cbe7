// Thinning a history to what a plot has room for.
#pragma once

#include <bit>

#include "app/gui/plots/figure.hpp"
#include "app/gui/run/history.hpp"

namespace calf::gui {

/// Where in `values` the least and the greatest are, the earlier one first.
inline std::pair<std::size_t, std::size_t> extremes(In values) {
  double least = kInfinity;
  double greatest = -kInfinity;
  std::size_t at_least = 0;
  std::size_t at_greatest = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] < least) std::tie(least, at_least) = std::pair(values[i], i);
    if (values[i] > greatest) std::tie(greatest, at_greatest) = std::pair(values[i], i);
  }
  return std::minmax(at_least, at_greatest);
}

/// Splits the rows within a span of time into about `resolution` buckets.
class Buckets {
 public:
  Buckets(const History& history, Interval span, int resolution)
      : history_(history),
        first_(history.row_at(std::nextafter(span.low, -kInfinity))),
        end_(std::min(history.row_at(span.high) + 2, history.size())) {
    // A size that does not depend on how far the run has come keeps the curve from shimmering.
    const auto rows = static_cast<double>(end_ - first_);
    const double covered = end_ > first_ ? clock(end_ - 1) - clock(first_) : 0;
    if (covered > 0) size_ = static_cast<std::size_t>(rows * span.length() / covered / resolution);
    size_ = std::bit_ceil(std::clamp<std::size_t>(size_, 1, end_ - first_ + 1));
  }

  double clock(std::size_t row) const { return history_.at(Columns::clock, row); }

  /// Calls `visit(first, count, begins_episode)` for each. None spans two episodes.
  template <class Visit>
  void each(const Visit& visit) const {
    const In episodes = history_.column(Columns::episode);
    for (std::size_t row = first_; row < end_;) {
      std::size_t next = std::min(end_, (row / size_ + 1) * size_);
      if (episodes[next - 1] == episodes[row] + 1) next = history_.first_row_of_episode(next - 1);
      visit(row, next - row, row > 0 && episodes[row - 1] != episodes[row]);
      row = next;
    }
  }

 private:
  const History& history_;
  std::size_t first_;
  std::size_t end_;
  std::size_t size_ = 1;
};

}  // namespace calf::gui
