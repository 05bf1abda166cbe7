// The strip below the scene that explains its lines and its heat map. There it hides nothing.
#pragma once

#include <QFontMetrics>

#include "app/gui/scene/scene.hpp"

namespace calf::gui {

/// It wraps within the width of the camera's area.
int legend_height(const Scene& scene, const QFontMetrics& metrics);

/// Just below the camera's area, over whatever has been drawn beyond that.
void paint_legend(QPainter& painter, const Scene& scene);

}  // namespace calf::gui
