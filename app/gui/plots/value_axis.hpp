#pragma once

#include "app/gui/plots/figure.hpp"

class QCPAxis;

namespace calf::gui {

/// A value's coordinate on the axis of a panel with this scale.
double height_of(double value, Scale scale);

/// Gives a panel's axis its scale, its range and about so many ticks.
void show_values(QCPAxis& axis, const Panel& panel, int ticks);

}  // namespace calf::gui
