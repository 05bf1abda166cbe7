#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include <calf/limits.hpp>

namespace calf {

inline Point operator+(Point a, Point b) {
  return {a.x + b.x, a.y + b.y};
}

inline Point operator-(Point a, Point b) {
  return {a.x - b.x, a.y - b.y};
}

inline Point operator*(double factor, Point point) {
  return {factor * point.x, factor * point.y};
}

inline double dot(Point a, Point b) {
  return a.x * b.x + a.y * b.y;
}

inline double length_of(Point point) {
  return std::sqrt(dot(point, point));
}

struct Pose {
  Point place;
  double heading = 0;
};

/// A rectangle along the axes.
struct Bounds {
  Point low{kInfinity, kInfinity};
  Point high{-kInfinity, -kInfinity};

  void add(Point point, double radius) {
    low = {std::min(low.x, point.x - radius), std::min(low.y, point.y - radius)};
    high = {std::max(high.x, point.x + radius), std::max(high.y, point.y + radius)};
  }

  /// Along the axis on which it is furthest, so no more than the true distance.
  double distance_to(Point point) const {
    return std::max({low.x - point.x, point.x - high.x, low.y - point.y, point.y - high.y});
  }
};

/// Where a corner of one shape comes nearest to the other. The least of them is the shapes' gap.
struct Approach {
  std::size_t corner = 0;  ///< The body's come first, and then the obstacle's.
  double gap = 0;          ///< Negative where they overlap.
  Point point;
  Point normal;  ///< The way in which the body widens the gap.
};

/// An Outline that is ready for measuring.
class Convex {
 public:
  using Approaches = std::array<Approach, 2 * Outline::kMostCorners>;

  /// Throws std::runtime_error unless the outline is finite, convex and anticlockwise.
  explicit Convex(const Outline& outline);

  /// Becomes `shape`, turned and moved to the pose.
  void place(const Convex& shape, const Pose& pose);

  std::span<const Point> corners() const { return {corners_.data(), size_}; }
  double radius() const { return radius_; }
  Bounds bounds() const;

  /// Negative inside.
  double distance_to(Point point) const;

  /// Finds those with a gap under `range`, and returns their number.
  std::size_t approaches_to(const Convex& obstacle, double range, Approaches& found) const;

 private:
  /// The edge beyond which all of `points` lie furthest.
  std::pair<double, std::size_t> separation_from(std::span<const Point> points) const;
  Point offset_to(Point point) const;

  std::size_t size_;
  std::array<Point, Outline::kMostCorners> corners_;
  std::array<Point, Outline::kMostCorners> normals_;  ///< Outward, of the edge from each corner on.
  std::array<double, Outline::kMostCorners> lengths_{};
  double radius_;
};

}  // namespace calf
