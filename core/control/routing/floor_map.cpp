#include "core/control/routing/floor_map.hpp"

#include <numbers>
#include <queue>

namespace calf {
namespace {

constexpr double kMostCells = 1.5e6;
constexpr double kCell = 0.25;  // These two are in the body's sizes.
constexpr double kLeastBorder = 12;
constexpr int kMostWidenings = 5;
constexpr double kHalfDiagonal = std::numbers::sqrt2 / 2;
constexpr double kSqueezeToll = 40;
constexpr double kHaste = 0.5;  // Of the running cost at the start.

}  // namespace

FloorMap::FloorMap(const PlanningTask& task, double passage)
    : task_(task), surroundings_(task.surroundings()), passage_(passage) {
  const std::span<const Point> corners = surroundings_.body().corners();
  for (const Point corner : corners) {
    body_middle_ = body_middle_ + 1 / static_cast<double>(corners.size()) * corner;
  }
  inner_radius_ = -surroundings_.body().distance_to(body_middle_);
  home_ = middle_of(task.task().target());
  time_charge_ =
      std::max(kHaste * task.state_cost(task.task().start()), 0.1 * task.scales().unit_cost);
}

Point FloorMap::middle_of(In state) const {
  const Pose pose = surroundings_.pose_of(state);
  if (dot(body_middle_, body_middle_) == 0) return pose.place;
  const Point aside{-body_middle_.y, body_middle_.x};
  return pose.place + std::cos(pose.heading) * body_middle_ + std::sin(pose.heading) * aside;
}

bool FloorMap::cover(In state) {
  const Point from = middle_of(state);
  if (!std::isfinite(length_of(from - home_))) return false;
  if (cost_from(from) < kInfinity) return true;
  double border = std::max(length_of(from - home_) / 2, kLeastBorder * task_.body_size());
  for (int widening = 0; widening < kMostWidenings; ++widening, border *= 3) {
    lay_out(from, border);
    measure_room();
    flood();
    is_walled_off_ = false;
    if (cost_from(from) < kInfinity) return true;
    if (!is_enclosed(home_) && !is_enclosed(from)) continue;
    is_walled_off_ = inner_radius_ >= 2 * kHalfDiagonal * cell_;
    break;
  }
  return false;
}

/// Obstacles near the start or the target are taken in whole, as the best way may lead round them.
void FloorMap::lay_out(Point from, double border) {
  Bounds area;
  area.add(from, border);
  area.add(home_, border);
  const Bounds near = area;
  const double pad = 2 * passage_ + 4 * task_.body_size();
  for (std::size_t index = 0; index < surroundings_.size(); ++index) {
    const Bounds bounds = surroundings_.obstacle(index).bounds();
    if (near.distance_to(bounds.low) < border) area.add(bounds.low, pad);
    if (near.distance_to(bounds.high) < border) area.add(bounds.high, pad);
  }
  const Limit& across = task_.task().limits()[surroundings_.x()];
  const Limit& along = task_.task().limits()[surroundings_.y()];
  area.low = {std::max(area.low.x, across.low - pad), std::max(area.low.y, along.low - pad)};
  area.high = {std::min(area.high.x, across.high + pad), std::min(area.high.y, along.high + pad)};

  const Point size = area.high - area.low;
  origin_ = area.low;
  cell_ = std::max({kCell * task_.body_size(), std::sqrt(size.x * size.y / kMostCells),
                    std::max(size.x, size.y) / kMostCells});
  columns_ = static_cast<std::size_t>(size.x / cell_) + 2;
  rows_ = static_cast<std::size_t>(size.y / cell_) + 2;
}

Point FloorMap::center_of(std::size_t index) const {
  const std::size_t line = index / columns_;
  return origin_ + cell_ * Point{static_cast<double>(index % columns_), static_cast<double>(line)};
}

void FloorMap::measure_room() {
  const double enough = passage_ + cell_;
  rooms_.assign(columns_ * rows_, std::numeric_limits<float>::infinity());
  const auto index_along = [&](double offset, std::size_t count) {
    return static_cast<std::size_t>(std::clamp(offset / cell_, 0.0, static_cast<double>(count)));
  };
  for (std::size_t index = 0; index < surroundings_.size(); ++index) {
    const Convex& obstacle = surroundings_.obstacle(index);
    const Point low = obstacle.bounds().low - origin_ - Point{enough, enough};
    const Point high = obstacle.bounds().high - origin_ + Point{enough + cell_, enough + cell_};
    for (std::size_t line = index_along(low.y, rows_); line < index_along(high.y, rows_); ++line) {
      for (std::size_t column = index_along(low.x, columns_);
           column < index_along(high.x, columns_); ++column) {
        const std::size_t at = line * columns_ + column;
        rooms_[at] = std::min(rooms_[at], static_cast<float>(obstacle.distance_to(center_of(at))));
      }
    }
  }
}

/// Only if the body fits nowhere in the cell, unless cells are so large that a wall would leak.
bool FloorMap::is_blocked(std::size_t index) const {
  const double slop = kHalfDiagonal * cell_;
  if (rooms_[index] < std::max(inner_radius_ - slop, slop)) return true;
  const Point center = center_of(index);
  const double beyond = length_of(body_middle_) + slop;
  const Limit& across = task_.task().limits()[surroundings_.x()];
  const Limit& along = task_.task().limits()[surroundings_.y()];
  return Bounds{{across.low, along.low}, {across.high, along.high}}.distance_to(center) > beyond;
}

double FloorMap::toll(std::size_t index) const {
  if (is_blocked(index)) return kInfinity;
  Vector state(task_.task().target());
  const Point shift = center_of(index) - home_;
  state[surroundings_.x()] += shift.x;
  state[surroundings_.y()] += shift.y;
  const double squeeze = std::clamp((passage_ - rooms_[index]) / cell_, 0.0, 1.0);
  return rate_at(state) * (1 + kSqueezeToll * square(squeeze));
}

template <class Visit>
void FloorMap::for_neighbours(std::size_t index, const Visit& visit) const {
  const std::size_t column = index % columns_;
  const std::size_t line = index / columns_;
  for (std::size_t j = line == 0 ? 0 : line - 1; j <= std::min(line + 1, rows_ - 1); ++j) {
    for (std::size_t i = column == 0 ? 0 : column - 1; i <= std::min(column + 1, columns_ - 1);
         ++i) {
      visit(j * columns_ + i, i != column && j != line ? std::numbers::sqrt2 * cell_ : cell_);
    }
  }
}

/// Dijkstra's method, outward from the target.
void FloorMap::flood() {
  Numbers tolls(rooms_.size());
  for (std::size_t index = 0; index < tolls.size(); ++index) tolls[index] = toll(index);
  costs_.assign(rooms_.size(), kInfinity);
  next_.assign(rooms_.size(), 0);
  using Entry = std::pair<double, std::size_t>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open;
  const auto reach = [&](std::size_t index, double cost, std::size_t from) {
    if (!(cost < costs_[index])) return;
    costs_[index] = cost;
    next_[index] = static_cast<std::uint32_t>(from);
    open.emplace(cost, index);
  };
  const std::size_t first = nearest_cell(home_);
  reach(first, 0, first);
  while (!open.empty()) {
    const Entry entry = open.top();
    open.pop();
    if (entry.first > costs_[entry.second]) continue;
    for_neighbours(entry.second, [&](std::size_t index, double distance) {
      reach(index, entry.first + distance * tolls[index], entry.second);
    });
  }
}

std::size_t FloorMap::nearest_cell(Point middle) const {
  const auto along = [&](double offset, std::size_t count) {
    return static_cast<std::size_t>(
        std::clamp(offset / cell_ + 0.5, 0.0, static_cast<double>(count - 1)));
  };
  return along(middle.y - origin_.y, rows_) * columns_ + along(middle.x - origin_.x, columns_);
}

/// Whether all that can be reached from there lies inside the map.
bool FloorMap::is_enclosed(Point middle) const {
  std::vector<bool> seen(rooms_.size());
  std::vector<std::size_t> open{nearest_cell(middle)};
  while (!open.empty()) {
    const std::size_t at = open.back();
    open.pop_back();
    const std::size_t column = at % columns_;
    const std::size_t line = at / columns_;
    if (column == 0 || line == 0 || column + 1 == columns_ || line + 1 == rows_) return false;
    for_neighbours(at, [&](std::size_t index, double /*distance*/) {
      if (!seen[index] && !is_blocked(index)) open.push_back(index);
      seen[index] = true;
    });
  }
  return true;
}

/// Of the four cells around the point.
std::pair<double, std::size_t> FloorMap::best_cell_near(Point middle) const {
  std::pair<double, std::size_t> best{kInfinity, 0};
  const Point at = 1 / cell_ * (middle - origin_);
  const bool is_on_map = at.x >= 0 && at.y >= 0 && at.x + 1 < static_cast<double>(columns_) &&
                         at.y + 1 < static_cast<double>(rows_);
  if (!is_on_map) return best;
  const std::size_t first =
      static_cast<std::size_t>(at.y) * columns_ + static_cast<std::size_t>(at.x);
  const std::array cells{first, first + 1, first + columns_, first + columns_ + 1};
  double rate = kInfinity;
  for (const std::size_t index : cells) {
    const double step = costs_[index] - costs_[next_[index]];
    if (costs_[index] < kInfinity) rate = std::min(rate, std::max(step / cell_, time_charge_));
  }
  for (const std::size_t index : cells) {
    best = std::min(best, {costs_[index] + rate * length_of(middle - center_of(index)), index});
  }
  return best;
}

double FloorMap::cost_from(Point middle) const {
  return best_cell_near(middle).first;
}

Point FloorMap::ahead_of(Point middle, double distance) const {
  auto [cost, index] = best_cell_near(middle);
  if (!(cost < kInfinity)) return home_;
  while (next_[index] != index && length_of(center_of(index) - middle) < distance) {
    index = next_[index];
  }
  return next_[index] == index ? home_ : center_of(index);
}

}  // namespace calf
