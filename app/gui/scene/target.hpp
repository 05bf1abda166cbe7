// The target as the scene shows it. A coordinate that the task leaves free is not a number.
#pragma once

#include "app/gui/scene/scene.hpp"

namespace calf::gui {

/// At the instant on show.
Place target_place(const Scene& scene);

/// Empty unless it moves.
std::vector<Place> target_path(const Scene& scene);

/// Whether no coordinate is free.
bool is_point(const Place& place);

/// Whether it stands still at a point that its states give.
bool can_drag_target(const Scene& scene);

/// The path of a point that moves, or the line along the one coordinate that is free.
void paint_target_line(QPainter& painter, const Scene& scene);

/// What the legend calls that line. Empty if there is none.
QString target_line_name(const Scene& scene);
QPen target_line_pen(const Theme& theme);

}  // namespace calf::gui
