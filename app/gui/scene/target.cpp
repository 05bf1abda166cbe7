#include "app/gui/scene/target.hpp"

#include <QPainter>

namespace calf::gui {
namespace {

Place place_of(const Scene& scene, In target, double time) {
  if (scene.space.drawing()) {
    const Point point = scene.view.place(target, time);
    return {point.x, point.y, 0};
  }
  Place place = scene.space.place(target);
  for (std::size_t axis = 0; axis < scene.space.dimensions(); ++axis) {
    if (!scene.view.aims_at(axis)) place[axis] = kAbsent;
  }
  return place;
}

bool is_free(double coordinate) {
  return std::isnan(coordinate);
}

/// The one free axis, if another is not free.
std::optional<std::size_t> line_axis(const Scene& scene, const Place& place) {
  if (scene.space.dimensions() < 2 || std::ranges::count_if(place, is_free) != 1) return {};
  return std::ranges::find_if(place, is_free) - place.begin();
}

}  // namespace

Place target_place(const Scene& scene) {
  return place_of(scene, scene.target(), scene.time);
}

std::vector<Place> target_path(const Scene& scene) {
  std::vector<Place> path;
  if (!scene.view.place_moves()) return path;
  for (const double time : scene.view.times()) {
    path.push_back(place_of(scene, scene.view.whole_target(time), time));
  }
  scene.view.set_time(scene.time);
  return path;
}

bool is_point(const Place& place) {
  return std::ranges::none_of(place, is_free);
}

bool can_drag_target(const Scene& scene) {
  return !scene.view.place_moves() && is_point(target_place(scene)) &&
         scene.view.aims_at(*scene.space.state_along(0)) &&
         scene.view.aims_at(*scene.space.state_along(1));
}

void paint_target_line(QPainter& painter, const Scene& scene) {
  painter.setPen(target_line_pen(scene.theme));
  const Place place = target_place(scene);
  if (const auto axis = line_axis(scene, place)) {
    const bool is_flat = scene.space.dimensions() == 2;
    Place from = place;
    Place to = place;
    from[*axis] =
        (is_flat ? scene.camera.place(scene.camera.area.bottomLeft()) : scene.room.low)[*axis];
    to[*axis] =
        (is_flat ? scene.camera.place(scene.camera.area.topRight()) : scene.room.high)[*axis];
    return painter.drawLine(scene.camera.pixel(from), scene.camera.pixel(to));
  }
  // A wide line that crosses itself is slow to stroke, so it is drawn piece by piece.
  QList<QLineF> pieces;
  const std::vector<Place> path = target_path(scene);
  for (std::size_t i = 1; i < path.size(); ++i) {
    if (!is_point(path[i - 1]) || !is_point(path[i])) continue;
    pieces << QLineF(scene.camera.pixel(path[i - 1]), scene.camera.pixel(path[i]));
  }
  painter.drawLines(pieces);
}

QString target_line_name(const Scene& scene) {
  const Place place = target_place(scene);
  if (line_axis(scene, place)) return "target";
  return is_point(place) && scene.view.place_moves() ? "target's path" : "";
}

QPen target_line_pen(const Theme& theme) {
  return {theme.tint(theme.good, 0.3), 5, Qt::SolidLine, Qt::RoundCap};
}

}  // namespace calf::gui
