#include "core/control/obstacles/convex.hpp"

namespace calf {
namespace {

constexpr double kRounding = 1e-6;

}  // namespace

Convex::Convex(const Outline& outline) : size_(outline.corners.size()), radius_(outline.radius) {
  bool is_sound = size_ >= 1 && size_ <= Outline::kMostCorners && radius_ >= 0;
  for (std::size_t i = 0; i < size_ && is_sound; ++i) {
    corners_[i] = outline.corners[i];
    const Point edge = outline.corners[(i + 1) % size_] - corners_[i];
    lengths_[i] = length_of(edge);
    if (lengths_[i] > 0) normals_[i] = 1 / lengths_[i] * Point{edge.y, -edge.x};
    is_sound = std::isfinite(lengths_[i] + radius_) &&
               std::ranges::all_of(outline.corners, [&](Point other) {
                 return dot(normals_[i], other - corners_[i]) <= kRounding * lengths_[i];
               });
  }
  if (is_sound) return;
  throw std::runtime_error(
      "an outline must have 1 to 16 finite corners, anticlockwise around a convex polygon, and no "
      "negative radius");
}

void Convex::place(const Convex& shape, const Pose& pose) {
  const double cosine = std::cos(pose.heading);
  const double sine = std::sin(pose.heading);
  const auto turned = [&](Point p) {
    return Point{cosine * p.x - sine * p.y, sine * p.x + cosine * p.y};
  };
  for (std::size_t i = 0; i < size_; ++i) {
    corners_[i] = pose.place + turned(shape.corners_[i]);
    normals_[i] = turned(shape.normals_[i]);
  }
}

Bounds Convex::bounds() const {
  Bounds bounds;
  for (const Point corner : corners()) bounds.add(corner, radius_);
  return bounds;
}

std::pair<double, std::size_t> Convex::separation_from(std::span<const Point> points) const {
  std::pair<double, std::size_t> most{-kInfinity, 0};
  for (std::size_t i = 0; i < size_; ++i) {
    if (lengths_[i] == 0) continue;
    double least = kInfinity;
    for (const Point point : points) least = std::min(least, dot(normals_[i], point - corners_[i]));
    if (least > most.first) most = {least, i};
  }
  return most;
}

/// From the nearest point on its edges.
Point Convex::offset_to(Point point) const {
  Point nearest = point - corners_[0];
  for (std::size_t i = 0; i < size_; ++i) {
    const Point along{-normals_[i].y, normals_[i].x};
    const Point from_corner = point - corners_[i];
    const Point offset =
        from_corner - std::clamp(dot(from_corner, along), 0.0, lengths_[i]) * along;
    if (dot(offset, offset) < dot(nearest, nearest)) nearest = offset;
  }
  return nearest;
}

double Convex::distance_to(Point point) const {
  const double separation = separation_from({&point, 1}).first;
  const bool is_inside = separation < 0 && separation > -kInfinity;
  return (is_inside ? separation : length_of(offset_to(point))) - radius_;
}

std::size_t Convex::approaches_to(const Convex& obstacle, double range, Approaches& found) const {
  const double radii = radius_ + obstacle.radius_;
  const auto [beyond_own, own_edge] = separation_from(obstacle.corners());
  const auto [beyond_other, other_edge] = obstacle.separation_from(corners());
  const double separation = std::max(beyond_own, beyond_other);
  if (separation - radii >= range) return 0;

  std::size_t count = 0;
  const auto add = [&](std::size_t corner, double distance, Point point, Point normal) {
    if (distance - radii < range) found[count++] = {corner, distance - radii, point, normal};
  };
  // Shapes that overlap are measured along the axis on which they part soonest.
  const bool overlaps = separation < 0 && separation > -kInfinity;
  const auto measure = [&](const Convex& from, const Convex& to, std::size_t edge, double sign) {
    for (std::size_t i = 0; i < from.size_; ++i) {
      const Point corner = from.corners_[i];
      const Point offset = overlaps ? corner - to.corners_[edge] : to.offset_to(corner);
      const double distance = overlaps ? dot(to.normals_[edge], offset) : length_of(offset);
      const Point normal = overlaps || distance == 0 ? to.normals_[edge] : 1 / distance * offset;
      add(sign > 0 ? i : size_ + i, distance, corner, sign * normal);
    }
  };
  if (!overlaps || beyond_other >= beyond_own) measure(*this, obstacle, other_edge, 1);
  if (!overlaps || beyond_other < beyond_own) measure(obstacle, *this, own_edge, -1);
  return count;
}

}  // namespace calf
