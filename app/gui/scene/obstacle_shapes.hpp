// The geometry of an obstacle's row, in the world's frame. A `resolution` is a pixel's length.
#pragma once

#include <QPolygonF>

#include "app/gui/run/course.hpp"

namespace calf::gui {

/// To the decimal place that a step of `resolution` changes, so that files get short numbers.
double tidy(double number, double resolution);

/// A wall's is its two ends.
QPolygonF outline_of(Obstacle kind, In row);

/// A wall's ends; a box's corners, and then the knob that turns it; four points of a disc's rim.
QPolygonF knobs_of(Obstacle kind, In row);
bool is_turning_knob(Obstacle kind, std::size_t knob);

/// About `size` across.
Numbers new_obstacle(Obstacle kind, QPointF center, double size, double resolution);
Numbers shifted(Obstacle kind, Numbers row, QPointF shift, double resolution);

/// With that knob at `place`.
Numbers reshaped(Obstacle kind, Numbers row, std::size_t knob, QPointF place, double resolution);

/// Puts one end of a wall on another wall's end if that is near, so that rooms close.
void join_wall(Rows& walls, std::size_t wall, std::size_t end, double resolution);

}  // namespace calf::gui
