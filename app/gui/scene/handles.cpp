#include "app/gui/scene/handles.hpp"

#include <QPainter>

#include "app/gui/scene/obstacle_shapes.hpp"
#include "app/gui/scene/target.hpp"

namespace calf::gui {
namespace {

using Kind = Handle::Kind;

constexpr double kKnobRadius = 4.5;  // In pixels.
constexpr double kEdgeReach = 6;

double distance_to(const QLineF& line, QPointF point) {
  const QPointF along = line.p2() - line.p1();
  const double share = QPointF::dotProduct(point - line.p1(), along) /
                       std::max(1e-9, QPointF::dotProduct(along, along));
  return QLineF(line.pointAt(std::clamp(share, 0.0, 1.0)), point).length();
}

bool covers(const Handle& handle, QPointF pixel) {
  const QPolygonF& outline = handle.outline;
  if (outline.isEmpty()) return QLineF(handle.pixel, pixel).length() <= handle.radius;
  for (int i = 0; i < outline.size(); ++i) {
    if (distance_to({outline[i], outline[(i + 1) % outline.size()]}, pixel) <= kEdgeReach) {
      return true;
    }
  }
  return outline.containsPoint(pixel, Qt::OddEvenFill);
}

bool same_obstacle(const Handle& handle, const std::optional<Handle>& other) {
  return other && handle.is_of_obstacle() && other->is_of_obstacle() &&
         handle.obstacle == other->obstacle && handle.index == other->index;
}

void add_obstacles(const Scene& scene, std::vector<Handle>& handles) {
  std::vector<Handle> bodies;
  for (const auto& [kind, rows] : scene.course.obstacles) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
      std::size_t knob = 0;
      for (const QPointF pixel : scene.floor_pixels(knobs_of(kind, rows[i]))) {
        handles.push_back({Kind::obstacle_knob, pixel, 1.5 * kKnobRadius, i, kind, knob++});
      }
      const QPolygonF outline = scene.floor_pixels(outline_of(kind, rows[i]));
      bodies.push_back({Kind::obstacle, outline.boundingRect().center(), 0, i, kind, 0, outline});
    }
  }
  // A small obstacle on a large one must be within reach.
  std::ranges::stable_sort(bodies, {}, [](const Handle& body) {
    const QRectF bounds = body.outline.boundingRect();
    return body.obstacle == Obstacle::wall ? 0 : bounds.width() * bounds.height();
  });
  std::ranges::move(bodies, std::back_inserter(handles));
}

QString obstacle_hint(const Handle& handle) {
  constexpr std::array kNames{"wall", "box", "disc"};
  const QString name = kNames[static_cast<std::size_t>(handle.obstacle)];
  if (handle.kind == Kind::obstacle) return "Drag to move the " + name + ". Delete removes it.";
  if (handle.obstacle == Obstacle::wall) return "Drag to move this end of the wall.";
  return (is_turning_knob(handle.obstacle, handle.knob) ? "Drag to turn the "
                                                        : "Drag to size the ") +
         name + ".";
}

QPointF floor_point(const Scene& scene, QPointF pixel) {
  const Place place = scene.camera.place(pixel);
  return {place[0], place[1]};
}

void drag_obstacle(const Scene& scene, Rows& rows, const Handle& handle, const Drag& drag) {
  const double resolution = 1 / scene.camera.scale;
  const QPointF shift = floor_point(scene, drag.to) - floor_point(scene, drag.from);
  Numbers& row = rows[handle.index];
  if (handle.kind == Kind::obstacle) {
    row = shifted(handle.obstacle, row, shift, resolution);
    return;
  }
  const QPointF knob = knobs_of(handle.obstacle, row)[static_cast<int>(handle.knob)];
  row = reshaped(handle.obstacle, row, handle.knob, knob + shift, resolution);
  if (handle.obstacle == Obstacle::wall) join_wall(rows, handle.index, handle.knob, resolution);
}

void drag_zone(const Scene& scene, CostZone& zone, Kind kind, const Drag& drag) {
  const double resolution = 1 / scene.camera.scale;
  const QPointF shift = (drag.to - drag.from) * resolution;
  if (kind == Kind::zone_size) {
    zone.sigma = tidy(std::max(4 * resolution, zone.sigma + shift.x()), resolution);
  } else {
    zone.x = tidy(zone.x + shift.x(), resolution);
    zone.y = tidy(zone.y - shift.y(), resolution);
  }
}

void paint_knob(QPainter& painter, const Scene& scene, const Handle& handle, const QColor& colour) {
  painter.setPen(QPen(colour, 1.5));
  painter.setBrush(scene.theme.paper);
  if (handle.is_of_obstacle() && !is_turning_knob(handle.obstacle, handle.knob)) {
    painter.drawRect(QRectF(handle.pixel - QPointF(3.5, 3.5), QSizeF(7, 7)));
  } else {
    painter.drawEllipse(handle.pixel, kKnobRadius, kKnobRadius);
  }
}

}  // namespace

std::vector<Handle> scene_handles(const Scene& scene) {
  std::vector<Handle> handles;
  if (!scene.space.has_floor() || scene.is_past) return handles;
  const auto add_body = [&](Kind kind, In state) {
    handles.push_back({kind, scene.pixel(state), body_radius(scene, state) + 3});
  };
  const auto add_knob = [&](Kind kind, In state) {
    const double angle = state[*scene.space.heading()];
    const QPointF direction(std::cos(angle), -std::sin(angle));
    const double distance = std::max(24.0, 0.17 * scene.camera.scale);
    handles.push_back({kind, scene.pixel(state) + distance * direction, 2 * kKnobRadius});
  };
  const bool has_target = can_drag_target(scene);
  if (const auto heading = scene.space.heading()) {
    if (has_target && scene.view.aims_at(*heading))
      add_knob(Kind::target_heading, scene.course.target);
    add_knob(Kind::start_heading, scene.course.start);
  }
  // In live play the body mostly rests on the target, which is the thing to drag.
  if (has_target && scene.session.live()) add_body(Kind::target, scene.course.target);
  if (scene.session.can_push()) add_body(Kind::body, scene.state_of(scene.session.selected()));
  if (has_target && !scene.session.live()) add_body(Kind::target, scene.course.target);
  add_body(Kind::start, scene.course.start);
  if (!scene.space.shows_zones() || scene.space.dimensions() != 2) return handles;
  add_obstacles(scene, handles);
  for (std::size_t i = 0; i < scene.course.zones.size(); ++i) {
    const CostZone& zone = scene.course.zones[i];
    const QPointF center = scene.camera.pixel({zone.x, zone.y, 0});
    const double radius = std::max(14.0, zone.sigma * scene.camera.scale);
    handles.push_back({Kind::zone_size, center + QPointF(radius, 0), 2 * kKnobRadius, i});
    handles.push_back({Kind::zone, center, radius, i});
  }
  return handles;
}

std::optional<Handle> handle_at(const Scene& scene, QPointF pixel,
                                const std::optional<Handle>& active) {
  std::optional<Handle> top;
  for (const Handle& handle : scene_handles(scene)) {
    if (!covers(handle, pixel)) continue;
    if (handle.kind != Kind::obstacle_knob) return top ? top : handle;
    if (same_obstacle(handle, active)) return handle;
    if (!top) top = handle;
  }
  return top;
}

QString hint_for(const Scene& scene, const Handle& handle) {
  const QString lift = scene.space.dimensions() == 3 ? " Hold Shift to move it up or down." : "";
  switch (handle.kind) {
    case Kind::start_heading:
      return "Drag to turn the start.";
    case Kind::target_heading:
      return "Drag to turn the target.";
    case Kind::body:
      return "Drag to push it. A push gets a new promise and certificate, and is no violation." +
             lift;
    case Kind::target:
      return "Drag to move the target." + lift;
    case Kind::start:
      return "Drag to move the start." + lift;
    case Kind::zone_size:
      return "Drag to size the cost zone.";
    case Kind::zone:
      return "Drag to move the cost zone. Delete removes it.";
    default:
      return obstacle_hint(handle);
  }
}

void paint_handles(QPainter& painter, const Scene& scene, const std::optional<Handle>& active) {
  const std::vector<Handle> handles = scene_handles(scene);
  painter.setPen(QPen(scene.theme.ink, 1, Qt::DashLine));
  painter.setBrush(Qt::NoBrush);
  for (const Handle& handle : handles) {
    if (handle.kind == Kind::obstacle && same_obstacle(handle, active)) {
      painter.drawPolygon(handle.outline);
    } else if (active && !handle.is_of_obstacle() && active->kind == handle.kind &&
               active->index == handle.index) {
      painter.drawEllipse(handle.pixel, handle.radius, handle.radius);
    }
  }
  for (const Handle& handle : handles) {
    if (handle.kind == Kind::start_heading)
      paint_knob(painter, scene, handle, scene.theme.soft_ink);
    if (handle.kind == Kind::target_heading) paint_knob(painter, scene, handle, scene.theme.good);
    if (handle.kind == Kind::zone_size) paint_knob(painter, scene, handle, scene.theme.danger);
    // The knobs of every obstacle at once would bury a maze.
    if (handle.kind == Kind::obstacle_knob && same_obstacle(handle, active)) {
      paint_knob(painter, scene, handle, scene.theme.ink);
    }
  }
}

Numbers dragged_state(const Scene& scene, Numbers state, const Drag& drag) {
  const Camera& camera = scene.camera;
  const auto shift = [&](std::size_t axis, double distance) {
    double& value = state[*scene.space.state_along(axis)];
    value = tidy(value + distance, 1 / camera.scale_along(axis));
  };
  if (drag.lifts) {
    shift(2, camera.climb(drag.to.y() - drag.from.y()));
  } else {
    for (const std::size_t axis : {0, 1}) {
      shift(axis, camera.place(drag.to)[axis] - camera.place(drag.from)[axis]);
    }
  }
  return state;
}

Course dragged_course(const Scene& scene, Course course, const Handle& handle, const Drag& drag) {
  const auto turn = [&](Numbers& state) {
    const QPointF towards = drag.to - scene.pixel(state);
    state[*scene.space.heading()] = tidy(std::atan2(-towards.y(), towards.x()), 0.02);
  };
  if (handle.kind == Kind::start_heading) turn(course.start);
  if (handle.kind == Kind::target_heading) turn(course.target);
  if (handle.kind == Kind::start) course.start = dragged_state(scene, course.start, drag);
  if (handle.kind == Kind::target) course.target = dragged_state(scene, course.target, drag);
  if (handle.is_of_zone()) drag_zone(scene, course.zones[handle.index], handle.kind, drag);
  if (handle.is_of_obstacle()) {
    drag_obstacle(scene, course.obstacles[handle.obstacle], handle, drag);
  }
  return course;
}

Course course_without(Course course, const Handle& handle) {
  const auto erase = [&](auto& all) {
    all.erase(all.begin() + static_cast<std::ptrdiff_t>(handle.index));
  };
  if (handle.is_of_zone()) erase(course.zones);
  if (handle.is_of_obstacle()) erase(course.obstacles[handle.obstacle]);
  return course;
}

}  // namespace calf::gui
