// What lies behind the runs, and the pens that draw them.
#pragma once

#include "app/gui/scene/scene.hpp"

namespace calf::gui {

/// The paper, the heat map, the grid with its numbers, the limits and the cost zones.
void paint_backdrop(QPainter& painter, const Scene& scene);

/// Centred on `center`.
void paint_label(QPainter& painter, QPointF center, const QString& text, const QColor& colour);

/// Whichever run it is in.
inline bool has_one_colour(Mode mode) {
  return mode == Mode::core || mode == Mode::shield;
}

/// The pen of a trail where `mode` chose the action.
QPen trail_pen(const Scene& scene, const Run& run, Mode mode);
QPen plan_pen(const QColor& colour);
QPen way_home_pen(const Theme& theme);

}  // namespace calf::gui
