// A picture as a list of shapes, from which both its SVG and its PDF are made.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include <calf/drawing.hpp>

namespace calf::report {

using Colour = std::uint32_t;  ///< 0xRRGGBB
inline constexpr Colour kInk = 0x222222;
inline constexpr Colour kPaper = 0xffffff;

struct Pen {
  Colour colour = kInk;
  double width = 0.6;
  Numbers dashes{};  ///< Lengths of dash and gap in turn. Empty for a solid line.
};

struct Line {
  std::vector<Point> points;
  Pen pen{};
  std::optional<Colour> fill{};  ///< Makes it a polygon.
};

struct Circle {
  Point center;
  double radius = 1;
  Pen pen{};
  std::optional<Colour> fill{};
};

enum class Align { start, middle, end };

struct Text {
  static constexpr double kSize = 7.5;

  Point at;  ///< On the baseline.
  std::string text;
  Align align = Align::start;
  bool upward = false;
  Colour colour = kInk;
};

/// In points, from the top left.
struct Figure {
  static constexpr double kWidth = 504;  ///< Seven inches: both columns of a paper.

  std::string name;  ///< The stem of its files.
  std::string title;
  std::string caption{};
  double height = 0;
  std::vector<std::variant<Line, Circle, Text>> shapes{};
};

/// Safe as the content of an element or a quoted attribute, in HTML and XML.
std::string escaped(std::string_view text);

/// An `svg` element, which is a whole file too.
std::string svg_of(const Figure& figure);

/// One for each figure, with the font embedded. It needs no display.
std::vector<std::string> pdfs_of(const std::vector<Figure>& figures);

}  // namespace calf::report
