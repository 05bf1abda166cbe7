// What a chart draws besides its axes and curves.
#pragma once

#include <QFontMetrics>
#include <QRect>

#include "app/gui/plots/figure.hpp"
#include "app/gui/theme.hpp"

class QPainter;

namespace calf::gui {

/// The height of the legend and the note, which wrap, in a chart of that width.
int legend_height(const Figure& figure, const QFontMetrics& metrics, int width);

/// The legend, titles, readings, bands, marks and cursor. `frames` are those of the panels.
void paint_annotations(QPainter& painter, const Figure& figure, const Theme& theme, int width,
                       const std::vector<QRect>& frames);

}  // namespace calf::gui
