#include "app/gui/scene/limits.hpp"

#include <QPainter>
#include <QPainterPath>

#include "app/gui/text.hpp"
#include "app/gui/ticks.hpp"

namespace calf::gui {
namespace {

Limit limit_along(const Scene& scene, std::size_t axis) {
  const std::optional<std::size_t> state = scene.space.state_along(axis);
  if (!state) return {};
  return scene.view.limits(scene.state_of(scene.session.selected()), scene.time)[*state];
}

QColor forbidden_colour(const Theme& theme) {
  QColor colour = theme.danger;
  colour.setAlphaF(theme.dark ? 0.12F : 0.07F);
  return colour;
}

/// Shades all that lies outside them.
void paint_flat(QPainter& painter, const Scene& scene) {
  const Limit x = limit_along(scene, 0);
  const Limit y = limit_along(scene, 1);
  if (x == Limit() && y == Limit()) return;
  const QRectF beyond = scene.camera.area.adjusted(-4, -4, 4, 4);
  const auto corner = [&](double across, double along) {
    Place place = scene.camera.place(beyond.bottomLeft());
    const Place high = scene.camera.place(beyond.topRight());
    place[0] = std::clamp(across, place[0], high[0]);
    place[1] = std::clamp(along, place[1], high[1]);
    return scene.camera.pixel(place);
  };
  const QRectF allowed(corner(x.low, y.high), corner(x.high, y.low));
  QPainterPath outside;
  outside.addRect(beyond);
  outside.addRect(allowed);
  painter.fillPath(outside, forbidden_colour(scene.theme));
  painter.setPen(limit_pen(scene.theme));
  painter.setBrush(Qt::NoBrush);
  painter.drawRect(allowed);
}

/// A pane across the room.
void paint_pane(QPainter& painter, const Scene& scene, std::size_t axis, double bound) {
  const Box& room = scene.room;
  if (bound < room.low[axis] || bound > room.high[axis]) return;
  const std::size_t across = (axis + 1) % 3;
  const std::size_t along = (axis + 2) % 3;
  QPolygonF pane;
  for (const int corner : {0, 1, 3, 2}) {
    Place place{};
    place[axis] = bound;
    place[across] = (corner % 2 == 0 ? room.low : room.high)[across];
    place[along] = (corner / 2 == 0 ? room.low : room.high)[along];
    pane << scene.camera.pixel(place);
  }
  painter.setPen(QPen(limit_pen(scene.theme).color(), 1));
  painter.setBrush(forbidden_colour(scene.theme));
  painter.drawPolygon(pane);
}

/// Empty if there is none. The digits tell each bound from `usual`.
QString limit_words(const QString& name, Limit limit, double usual) {
  const auto text = [&](double bound) { return reading_text(bound, std::abs(bound - usual)); };
  if (std::isfinite(limit.high)) {
    const QString low = std::isfinite(limit.low) ? text(limit.low) + " ≤ " : QString();
    return low + name + " ≤ " + text(limit.high);
  }
  return std::isfinite(limit.low) ? name + " ≥ " + text(limit.low) : QString();
}

}  // namespace

void paint_limits(QPainter& painter, const Scene& scene) {
  if (scene.space.dimensions() < 3) return paint_flat(painter, scene);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const Limit limit = limit_along(scene, axis);
    for (const double bound : {limit.low, limit.high}) paint_pane(painter, scene, axis, bound);
  }
}

QPen limit_pen(const Theme& theme) {
  return {theme.tint(theme.danger, 0.75), 1.5};
}

QStringList limit_texts(const Scene& scene) {
  const ScenarioTask& task = scene.view.task();
  QStringList texts;
  const auto add = [&](std::optional<std::size_t> state, const QString& words) {
    const auto is_axis = [&](std::size_t axis) { return scene.space.state_along(axis) == state; };
    if (words.isEmpty()) return;
    if (!state || !(is_axis(0) || is_axis(1) || is_axis(2))) return texts.append(words);
    if (!texts.contains("limit")) texts.prepend("limit");
  };
  const Numbers target = scene.view.whole_target(0);
  for (std::size_t i = 0; i < task.limits().size(); ++i) {
    add(i, limit_words(qt(task.model().info().states[i].name), task.limits()[i], target[i]));
  }
  const auto readings = scene.view.readings(task.start(), {}, 0);
  for (std::size_t i = 0; i < readings.size(); ++i) {
    const Output& output = task.outputs()[i];
    add(output.state, scene.view.limits_move(i)
                          ? "moving limit on " + qt(output.name)
                          : limit_words(qt(output.name), {readings[i].low, readings[i].high}, 0));
  }
  return texts;
}

void add_near_limits(Box& course, const Scene& scene) {
  const double reach = 2 * std::max({course.side(0), course.side(1), course.side(2)});
  for (std::size_t axis = 0; axis < scene.space.dimensions(); ++axis) {
    const Limit limit = limit_along(scene, axis);
    double& low = course.low[axis];
    double& high = course.high[axis];
    if (limit.low > low - reach) low = std::min(low, limit.low);
    if (limit.high < high + reach) high = std::max(high, limit.high);
  }
}

}  // namespace calf::gui
