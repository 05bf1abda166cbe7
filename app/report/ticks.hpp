// An axis in words, in one notation from end to end.
#pragma once

#include "app/report/plot.hpp"

namespace calf::report {

struct Ticks {
  struct Mark {
    double value;
    std::string label;
  };

  std::vector<Mark> marks;

  /// With whatever the labels leave out, as in `x − 412345 (m)` or `v (×10⁻⁶ m/s)`.
  std::string title;
};

/// About `count` at most, of a settled axis.
Ticks ticks_of(const Axis& axis, double count);

}  // namespace calf::report
