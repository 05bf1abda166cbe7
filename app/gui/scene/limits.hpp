// The limits on the states, as the scene shows them.
#pragma once

#include <QPen>
#include <QStringList>

#include "app/gui/scene/scene.hpp"

namespace calf::gui {

/// Those on the states that the scene's axes measure.
void paint_limits(QPainter& painter, const Scene& scene);

QPen limit_pen(const Theme& theme);

/// As `-1 ≤ x ≤ 2`, for every state and expression that has limits. Those that are drawn share one
/// word.
QStringList limit_texts(const Scene& scene);

/// Widens the box around the course to the limits that are near. A far one would dwarf the course.
void add_near_limits(Box& course, const Scene& scene);

}  // namespace calf::gui
