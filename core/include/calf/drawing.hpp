// Plugins draw through a few primitives, in metres, and never touch widgets.
#pragma once

#include <calf/plugin.hpp>

namespace calf {

struct Point {
  double x = 0;
  double y = 0;
};

/// What a shape stands for. The window picks the colours, to suit its palette and the run.
enum class Ink { body, detail, tolerance, obstacle };

class Canvas {
 public:
  virtual ~Canvas() = default;
  virtual void line(Point from, Point to, Ink ink) = 0;
  virtual void polygon(std::span<const Point> corners, Ink ink) = 0;
  virtual void circle(Point center, double radius, Ink ink) = 0;
};

/// Optional, for a Model: its picture. Without one, the window plots the first three states.
class Drawing {
 public:
  virtual ~Drawing() = default;

  /// The point that leaves the trail.
  virtual Point position(In state) const = 0;
  virtual void draw_body(Canvas& canvas, In state) const = 0;

  /// The target's tolerance, and whatever else stands still.
  virtual void draw_surroundings(Canvas& /*canvas*/, In /*target*/) const {}
};

}  // namespace calf
