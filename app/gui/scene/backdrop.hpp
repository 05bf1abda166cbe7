// What lies behind the runs, and the keys in front of them.
#pragma once

#include "app/gui/scene/scene.hpp"

namespace calf::gui {

/// The paper, the heat map, the grid with its numbers, the limits and the cost zones.
void paint_backdrop(QPainter& painter, const Scene& scene);

/// The legend, and the heat map's scale.
void paint_keys(QPainter& painter, const Scene& scene);

/// Centred on `center`.
void paint_label(QPainter& painter, QPointF center, const QString& text, const QColor& colour);

/// The pen of a trail where `mode` chose the action.
QPen trail_pen(const Scene& scene, const Run& run, Mode mode);
QPen plan_pen(const QColor& colour);
QPen way_home_pen(const Theme& theme);

}  // namespace calf::gui
