#include "core/systems/obstacles.hpp"

#include <algorithm>
#include <cmath>

namespace calf::systems {
namespace {

constexpr double kWallThickness = 0.02;

Outline box(Point centre, double length, double width, double angle) {
  const auto corner = [&](double along, double across) {
    along *= length / 2;
    across *= width / 2;
    return Point{centre.x + along * std::cos(angle) - across * std::sin(angle),
                 centre.y + along * std::sin(angle) + across * std::cos(angle)};
  };
  return {{corner(-1, -1), corner(1, -1), corner(1, 1), corner(-1, 1)}};
}

}  // namespace

std::vector<Parameter> obstacle_parameters() {
  const auto rows = [](std::string name, std::vector<std::string> columns, std::string help) {
    return Parameter{.name = std::move(name),
                     .type = Type::rows,
                     .default_value = Rows{},
                     .help = std::move(help),
                     .columns = std::move(columns)};
  };
  return {rows("walls", {"x1", "y1", "x2", "y2"}, "Walls 0.02 thick, each between two points."),
          rows("boxes", {"x", "y", "length", "width", "angle"},
               "Fixed boxes, each by its centre, its sides, and its length's angle in radians."),
          rows("discs", {"x", "y", "radius"}, "Fixed discs, each by its centre and radius.")};
}

std::vector<Outline> outlines_of(const std::string& parameter, const Rows& rows) {
  std::vector<Outline> outlines;
  for (const Numbers& row : rows) {
    const auto checked = [&](double size, const std::string& what) {
      // A side that is lost in the rounding of its place would have no direction.
      constexpr double kLeastShare = 1e-9;
      constexpr double kLargest = 1e100;
      if (size > kLeastShare * std::hypot(row[0], row[1]) && size < kLargest) return size;
      throw Refusal(parameter, "the " + what + " in row " + std::to_string(outlines.size() + 1) +
                                   " is out of range; write one above 0, in the unit of x and y");
    };
    if (parameter == "discs") {
      outlines.push_back({{{row[0], row[1]}}, checked(row[2], "radius")});
    } else if (parameter == "boxes") {
      outlines.push_back(
          box({row[0], row[1]}, checked(row[2], "length"), checked(row[3], "width"), row[4]));
    } else {
      const double dx = row[2] - row[0];
      const double dy = row[3] - row[1];
      // Each end overhangs, so that two walls close their corner.
      outlines.push_back(box({row[0] + dx / 2, row[1] + dy / 2},
                             checked(std::hypot(dx, dy), "length") + kWallThickness, kWallThickness,
                             std::atan2(dy, dx)));
    }
  }
  return outlines;
}

}  // namespace calf::systems
