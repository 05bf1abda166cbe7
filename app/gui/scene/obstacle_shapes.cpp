#include "app/gui/scene/obstacle_shapes.hpp"

#include <QLineF>
#include <array>
#include <cmath>
#include <numbers>

namespace calf::gui {
namespace {

constexpr std::array<QPointF, 4> kCorners{{{1, 1}, {-1, 1}, {-1, -1}, {1, -1}}};
constexpr double kLeastPixels = 4;
constexpr double kJoiningPixels = 8;

QPointF turned(QPointF offset, double angle) {
  return {offset.x() * std::cos(angle) - offset.y() * std::sin(angle),
          offset.x() * std::sin(angle) + offset.y() * std::cos(angle)};
}

/// `side` counts half lengths and half widths from the centre.
QPointF on_box(In box, QPointF side) {
  return QPointF(box[0], box[1]) + turned({side.x() * box[2] / 2, side.y() * box[3] / 2}, box[4]);
}

QPolygonF on_rim(In disc, int count) {
  QPolygonF points;
  for (int i = 0; i < count; ++i) {
    points << QPointF(disc[0], disc[1]) + turned({disc[2], 0}, 2 * std::numbers::pi * i / count);
  }
  return points;
}

void put(Numbers& row, std::size_t first, QPointF point, double resolution) {
  row[first] = tidy(point.x(), resolution);
  row[first + 1] = tidy(point.y(), resolution);
}

double tidy_size(double size, double resolution) {
  return tidy(std::max(size, kLeastPixels * resolution), resolution);
}

/// The opposite corner stays where it is.
void move_corner(Numbers& box, QPointF corner, QPointF place, double resolution) {
  const QPointF anchor = on_box(box, -corner);
  const QPointF diagonal = turned(place - anchor, -box[4]);
  box[2] = tidy_size(corner.x() * diagonal.x(), resolution);
  box[3] = tidy_size(corner.y() * diagonal.y(), resolution);
  put(box, 0, QPointF(box[0], box[1]) + anchor - on_box(box, -corner), resolution / 10);
}

}  // namespace

double tidy(double number, double resolution) {
  const double factor = std::pow(10.0, std::max(0.0, -std::floor(std::log10(resolution))));
  return std::round(number * factor) / factor + 0.0;
}

QPolygonF outline_of(Obstacle kind, In row) {
  constexpr int kRimPoints = 64;
  if (kind == Obstacle::disc) return on_rim(row, kRimPoints);
  if (kind == Obstacle::wall) return QList{QPointF(row[0], row[1]), QPointF(row[2], row[3])};
  QPolygonF corners;
  for (const QPointF corner : kCorners) corners << on_box(row, corner);
  return corners;
}

QPolygonF knobs_of(Obstacle kind, In row) {
  if (kind == Obstacle::disc) return on_rim(row, 4);
  QPolygonF knobs = outline_of(kind, row);
  if (kind == Obstacle::box) knobs << on_box(row, {1, 0});
  return knobs;
}

bool is_turning_knob(Obstacle kind, std::size_t knob) {
  return kind == Obstacle::box && knob == kCorners.size();
}

Numbers new_obstacle(Obstacle kind, QPointF center, double size, double resolution) {
  const double x = tidy(center.x(), resolution);
  const double y = tidy(center.y(), resolution);
  if (kind == Obstacle::wall) return {tidy(x - size, resolution), y, tidy(x + size, resolution), y};
  if (kind == Obstacle::disc) return {x, y, tidy_size(size / 2, resolution)};
  return {x, y, tidy_size(size, resolution), tidy_size(size, resolution), 0};
}

Numbers shifted(Obstacle kind, Numbers row, QPointF shift, double resolution) {
  put(row, 0, QPointF(row[0], row[1]) + shift, resolution);
  if (kind == Obstacle::wall) put(row, 2, QPointF(row[2], row[3]) + shift, resolution);
  return row;
}

Numbers reshaped(Obstacle kind, Numbers row, std::size_t knob, QPointF place, double resolution) {
  const QPointF towards = place - QPointF(row[0], row[1]);
  if (kind == Obstacle::wall) {
    put(row, 2 * knob, place, resolution);
  } else if (kind == Obstacle::disc) {
    row[2] = tidy_size(std::hypot(towards.x(), towards.y()), resolution);
  } else if (is_turning_knob(kind, knob)) {
    row[4] = tidy(std::atan2(towards.y(), towards.x()), 0.02);
  } else {
    move_corner(row, kCorners[knob], place, resolution);
  }
  return row;
}

void join_wall(Rows& walls, std::size_t wall, std::size_t end, double resolution) {
  const QPolygonF own = outline_of(Obstacle::wall, walls[wall]);
  const auto is_near = [&](QPointF a, QPointF b) {
    return QLineF(a, b).length() < kJoiningPixels * resolution;
  };
  const auto moved = static_cast<int>(end);
  for (std::size_t other = 0; other < walls.size(); ++other) {
    for (const QPointF joint : outline_of(Obstacle::wall, walls[other])) {
      if (other == wall || !is_near(joint, own[moved]) || is_near(joint, own[1 - moved])) continue;
      walls[wall][2 * end] = joint.x();
      walls[wall][2 * end + 1] = joint.y();
    }
  }
}

}  // namespace calf::gui
