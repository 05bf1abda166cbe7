#include "app/gui/scene/backdrop.hpp"

#include <QPainter>

#include "app/gui/scene/limits.hpp"
#include "app/gui/text.hpp"
#include "app/gui/ticks.hpp"
#include "app/report/round_numbers.hpp"

namespace calf::gui {
namespace {

constexpr double kGridSpacing = 56;  // The least, in pixels.

/// So far apart that their numbers, if they stand side by side, do not touch.
std::vector<Tick> spaced_ticks(double low, double high, double scale, double spacing,
                               const QFontMetrics* side_by_side) {
  std::vector<Tick> ticks = ticks_between(low, high, report::round_step(spacing / scale));
  if (!side_by_side || ticks.empty()) return ticks;
  const double width = std::max(side_by_side->horizontalAdvance(ticks.front().label),
                                side_by_side->horizontalAdvance(ticks.back().label));
  return ticks_between(low, high, report::round_step(std::max(spacing, width + 12) / scale));
}

QString axis_title(const Scene& scene, std::size_t axis) {
  if (const auto state = scene.space.state_along(axis)) {
    const StateVariable& variable = scene.session.selected().model().info().states[*state];
    return with_unit(variable.name, variable.unit);
  }
  if (!scene.space.drawing()) return "";
  // A drawing is made of the states, so it is in their unit of length.
  static const QStringList lengths{"m", "km", "cm", "mm", "µm", "um", "nm", "ft", "in"};
  for (const StateVariable& state : scene.session.selected().model().info().states) {
    if (lengths.contains(qt(state.unit))) return qt(state.unit);
  }
  return "m";
}

QPen grid_pen(const Scene& scene, bool through_origin) {
  QColor colour = scene.theme.soft_ink;
  colour.setAlphaF(through_origin ? 0.4F : 0.15F);
  return {colour, 1};
}

void paint_flat_grid(QPainter& painter, const Scene& scene) {
  const QRectF area = scene.camera.area;
  const Place low = scene.camera.place(area.bottomLeft());
  const Place high = scene.camera.place(area.topRight());
  const QFontMetrics metrics = painter.fontMetrics();
  const auto ticks = [&](std::size_t axis) {
    return spaced_ticks(low[axis], high[axis], scene.camera.scale_along(axis), kGridSpacing,
                        axis == 0 ? &metrics : nullptr);
  };
  const double line = painter.fontMetrics().height();
  const auto width_of = [&](const QString& text) {
    return static_cast<double>(painter.fontMetrics().horizontalAdvance(text));
  };
  const QString across = axis_title(scene, 0);
  painter.setRenderHint(QPainter::Antialiasing, false);
  for (const auto& [value, text] : ticks(0)) {
    const double x = scene.camera.pixel({value, 0, 0}).x();
    painter.setPen(grid_pen(scene, value == 0));
    painter.drawLine(QLineF(x, area.top(), x, area.bottom()));
    const double half = width_of(text) / 2;
    if (x < area.left() + half + 4 || x > area.right() - width_of(across) - half - 14) continue;
    paint_label(painter, {x, area.bottom() - 0.7 * line}, text, scene.theme.soft_ink);
  }
  for (const auto& [value, text] : ticks(1)) {
    const double y = scene.camera.pixel({0, value, 0}).y();
    painter.setPen(grid_pen(scene, value == 0));
    painter.drawLine(QLineF(area.left(), y, area.right(), y));
    if (y < area.top() + 2 * line || y > area.bottom() - 1.8 * line) continue;
    paint_label(painter, {area.left() + 5 + width_of(text) / 2, y}, text, scene.theme.soft_ink);
  }
  const QString along = axis_title(scene, 1);
  paint_label(painter, area.bottomRight() - QPointF(5 + width_of(across) / 2, 0.7 * line), across,
              scene.theme.ink);
  paint_label(painter, area.topLeft() + QPointF(5 + width_of(along) / 2, 0.8 * line), along,
              scene.theme.ink);
  painter.setRenderHint(QPainter::Antialiasing);
}

/// The floor and the two far walls of the room, with numbers along the near edges.
void paint_room(QPainter& painter, const Scene& scene) {
  const Box& room = scene.room;
  const Camera& camera = scene.camera;
  const auto with = [](Place place, std::size_t axis, double value) {
    place[axis] = value;
    return place;
  };
  Place back = room.low;
  Place front = room.low;
  for (const std::size_t axis : {0, 1}) {
    const Place other = with(room.low, axis, room.high[axis]);
    (camera.pixel(other).y() < camera.pixel(room.low).y() ? back : front)[axis] = room.high[axis];
  }
  front[2] = room.high[2];
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const QFontMetrics metrics = painter.fontMetrics();
    const std::size_t edge_axis = axis == 0 ? 1 : 0;
    const Place edge = with(back, edge_axis, front[edge_axis]);
    const QPointF inwards = camera.pixel(back) - camera.pixel(edge);
    const QPointF outwards = -inwards / std::max(1.0, std::hypot(inwards.x(), inwards.y()));
    // A text is centred so far out that its near side clears what lies within.
    double reach = 0;
    const auto half_width = [&](const QString& text) {
      return std::abs(outwards.x()) * painter.fontMetrics().horizontalAdvance(text) / 2;
    };
    for (const auto& [value, number] :
         spaced_ticks(room.low[axis], room.high[axis], camera.scale_along(axis), 0.8 * kGridSpacing,
                      axis < 2 ? &metrics : nullptr)) {
      const Place root = with(back, axis, value);
      painter.setPen(grid_pen(scene, false));
      for (const std::size_t other : {(axis + 1) % 3, (axis + 2) % 3}) {
        painter.drawLine(camera.pixel(root), camera.pixel(with(root, other, front[other])));
      }
      reach = std::max(reach, 2 * half_width(number));
      paint_label(painter,
                  camera.pixel(with(edge, axis, value)) + (10 + half_width(number)) * outwards,
                  number, scene.theme.soft_ink);
    }
    const QLineF line(camera.pixel(edge), camera.pixel(with(edge, axis, front[axis])));
    painter.setPen(grid_pen(scene, true));
    painter.drawLine(line);
    painter.drawLine(camera.pixel(back), camera.pixel(with(back, axis, front[axis])));
    const QString title = axis_title(scene, axis);
    paint_label(painter, line.center() + (26 + reach + half_width(title)) * outwards, title,
                scene.theme.ink);
  }
}

/// The painter's own arithmetic is too coarse for coordinates as large as a map's.
void move_to_floor(QPainter& painter, const Scene& scene, QPointF origin) {
  const double height = scene.space.dimensions() == 3 ? scene.room.low[2] : 0;
  painter.setTransform(scene.camera.level(height).translate(origin.x(), origin.y()), true);
}

void paint_heat(QPainter& painter, const Scene& scene, const HeatMap::Picture& picture) {
  QImage image = picture.bands;
  image.setColorTable(HeatMap::band_colours(scene.theme));
  painter.save();
  painter.setRenderHint(QPainter::SmoothPixmapTransform);
  painter.setRenderHint(QPainter::Antialiasing, false);
  move_to_floor(painter, scene, picture.slice.region.topLeft());
  painter.drawImage(QRectF({}, picture.slice.region.size()),
                    image.convertToFormat(QImage::Format_RGB32));
  painter.restore();
}

void paint_zone(QPainter& painter, const Scene& scene, const CostZone& zone) {
  constexpr double kReach = 3;  // In sigmas.
  constexpr int kStops = 12;
  QRadialGradient bell(QPointF(), kReach * zone.sigma);
  QColor colour = scene.theme.danger;
  for (int stop = 0; stop <= kStops; ++stop) {
    const double sigmas = kReach * stop / kStops;
    colour.setAlphaF(stop == kStops ? 0 : static_cast<float>(0.5 * std::exp(-sigmas * sigmas / 2)));
    bell.setColorAt(sigmas / kReach, colour);
  }
  painter.save();
  move_to_floor(painter, scene, {zone.x, zone.y});
  painter.setPen(Qt::NoPen);
  painter.setBrush(bell);
  painter.drawEllipse(bell.center(), bell.radius(), bell.radius());
  painter.setPen(QPen(scene.theme.tint(scene.theme.danger, 0.7), 1 / scene.camera.scale));
  painter.setBrush(Qt::NoBrush);
  painter.drawEllipse(bell.center(), zone.sigma, zone.sigma);
  painter.restore();
}

}  // namespace

void paint_backdrop(QPainter& painter, const Scene& scene) {
  painter.fillRect(scene.camera.area, scene.theme.paper);
  const HeatMap::Picture* picture = scene.heat_map.picture();
  if (picture) paint_heat(painter, scene, *picture);
  if (scene.space.dimensions() == 3) {
    paint_room(painter, scene);
  } else {
    paint_flat_grid(painter, scene);
  }
  paint_limits(painter, scene);
  for (const CostZone& zone : scene.course.zones) {
    if (scene.space.shows_zones()) paint_zone(painter, scene, zone);
  }
}

void paint_label(QPainter& painter, QPointF center, const QString& text, const QColor& colour) {
  painter.setPen(colour);
  painter.drawText(QRectF(center - QPointF(150, 20), QSizeF(300, 40)), Qt::AlignCenter, text);
}

QPen trail_pen(const Scene& scene, const Run& run, Mode mode) {
  if (run.ghost) return {run.colour(scene.theme), 1.5};
  QPen pen(run.colour(scene.theme, mode, false), 2.5, Qt::SolidLine, Qt::FlatCap, Qt::BevelJoin);
  if (!scene.session.racing() || has_one_colour(mode)) return pen;
  if (scene.trails_by_mode) {
    pen.setColor(scene.theme.series(mode == Mode::own ? 0 : 1));
  } else {
    // The hue is taken by the run, so dashes tell who acted.
    pen.setColor(run.colour(scene.theme));
    if (mode == Mode::nominal) pen.setDashPattern({2.4, 1.2});
  }
  return pen;
}

QPen plan_pen(const QColor& colour) {
  QPen pen(colour, 2, Qt::SolidLine, Qt::RoundCap);
  pen.setDashPattern({0.01, 2.5});
  return pen;
}

QPen way_home_pen(const Theme& theme) {
  QPen pen(theme.tint(theme.shield, 0.7), 1.5, Qt::SolidLine, Qt::FlatCap, Qt::RoundJoin);
  pen.setDashPattern({4, 3});
  return pen;
}

}  // namespace calf::gui
