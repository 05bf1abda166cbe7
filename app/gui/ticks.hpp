// Numbers along an axis, which stay distinct however far from the origin it lies.
#pragma once

#include <QString>
#include <vector>

namespace calf::gui {

struct Tick {
  double position = 0;
  QString label;
};

/// In one notation for the whole axis, whose farthest end is `largest` from zero.
QString tick_text(double value, double step, double largest);

/// The multiples of `step`.
std::vector<Tick> ticks_between(double low, double high, double step);

/// With four digits, and as many more as are lost to an offset from a quantity that ranges so far.
QString reading_text(double value, double range);

}  // namespace calf::gui
