// Axes, panels and legends, which turn data into a figure's shapes.
#pragma once

#include "app/report/figure.hpp"

namespace calf::report {

/// A range of data, and its ticks.
class Scale {
 public:
  explicit Scale(bool logarithmic = false) : logarithmic_(logarithmic) {}

  /// Widens the range. A value that the scale cannot show is passed over.
  void include(double value);
  bool empty() const { return low_ > high_; }
  bool logarithmic() const { return logarithmic_; }

  /// Settles the range after the last `include`, with a share of it to spare at each end.
  void settle(double spare = 0.04);

  /// Of a settled range, in decades if it is logarithmic.
  double span() const { return high_ - low_; }
  void widen_to(double span);

  /// From 0 to 1. What lies beyond the range stays at its edge.
  double place(double value) const;

  /// Round values, about `count` of them at most, and whole ones if asked.
  Numbers ticks(double count, bool whole) const;

 private:
  Numbers logarithmic_ticks(double count) const;

  bool logarithmic_;
  double low_ = kInfinity;
  double high_ = -kInfinity;
};

struct Axis {
  std::string label;
  Scale scale{};
  bool whole = false;
  std::string unit{};
};

struct Rectangle {
  double left = 0;
  double top = 0;
  double width = 0;
  double height = 0;

  double right() const { return left + width; }
  double bottom() const { return top + height; }
};

/// A frame in a figure, with its grid, ticks and labels drawn. The axes must be settled.
class Panel {
 public:
  /// With no label, `y` gets no ticks either.
  Panel(Figure& figure, Rectangle frame, Axis x, Axis y, const std::string& title = "");

  Point at(Point data) const;

  /// With a gap wherever a value is absent.
  void curve(const std::vector<Point>& data, const Pen& pen);

 private:
  void draw_x_axis();
  void draw_y_axis();
  void draw_title(const std::string& title);

  Figure& figure_;
  Rectangle frame_;
  Axis x_;
  Axis y_;
};

inline constexpr Colour kAlarm = 0xb3261e;

/// Room around each frame of a grid, for its labels.
struct Padding {
  double left = 46;
  double top = 8;
  double right = 10;
  double bottom = 28;
};

/// Frames in rows, below what the figure holds so far. The figure grows to fit them.
std::vector<Rectangle> add_grid(Figure& figure, std::size_t count, std::size_t columns,
                                double frame_height, const Padding& padding, double indent = 0);

/// An agent's colour, and its dashes, which tell it apart in grey print too.
Pen pen_of(std::size_t agent);

struct LegendEntry {
  std::string name;
  Pen pen;
};

/// Each name with the pen of the agent of that index.
std::vector<LegendEntry> agent_legend(const std::vector<std::string>& names);

/// Appends as many rows as it takes.
void add_legend(Figure& figure, const std::vector<LegendEntry>& entries);

/// An estimate that holds for the widest of the usual sans-serif fonts.
double text_width(const std::string& text);

}  // namespace calf::report
