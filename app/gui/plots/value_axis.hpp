#pragma once

#include "app/gui/plots/figure.hpp"
#include "app/gui/ticks.hpp"

namespace calf::gui {

/// From the least to the greatest of its curves and levels. With no number, low lies above high.
Interval extent_of(const Panel& panel);

/// A value's coordinate on the axis of a panel with this scale.
double height_of(double value, Scale scale);

/// In those coordinates.
struct ValueAxis {
  Interval range;
  std::vector<Tick> ticks;
};

/// With about so many ticks, and never fewer than two.
ValueAxis value_axis(const Panel& panel, int ticks);

}  // namespace calf::gui
