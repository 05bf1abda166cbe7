#include "plugins/environments/common/obstacles.hpp"

#include <numbers>

#include "plugins/environments/common/robot_model.hpp"

namespace calf::environments {
namespace {

constexpr double kWallThickness = 0.02;
constexpr Range kSizes{.low = 0.001, .high = 1000};

Parameter table(std::string name, std::vector<std::string> columns, std::string help) {
  return {.name = std::move(name),
          .type = Type::rows,
          .default_value = Rows{},
          .unit = "m",
          .help = std::move(help),
          .columns = std::move(columns)};
}

/// `size`, if it is one that Box2D can work with.
double checked(double size, const char* what, const char* parameter, std::size_t row) {
  if (kSizes.contains(size)) return size;
  throw Refusal(parameter, "the " + std::string(what) + " in row " + std::to_string(row + 1) +
                               " must be between 0.001 and 1000 m");
}

}  // namespace

std::vector<Parameter> obstacle_parameters() {
  return {table("walls", {"x1", "y1", "x2", "y2"}, "Walls 2 cm thick, each between two points."),
          table("boxes", {"x", "y", "length", "width", "angle"},
                "Fixed boxes, each by its centre, its sides, and its length's angle in radians."),
          table("discs", {"x", "y", "radius"}, "Fixed discs, each by its centre and radius.")};
}

std::vector<Obstacle> read_obstacles(const Settings& settings) {
  std::vector<Obstacle> obstacles;
  for (std::size_t row = 0; const Numbers& wall : settings.rows("walls")) {
    const double dx = wall[2] - wall[0];
    const double dy = wall[3] - wall[1];
    const double length = checked(std::hypot(dx, dy), "length", "walls", row++);
    obstacles.push_back({.center = {wall[0] + dx / 2, wall[1] + dy / 2},
                         // Each end overhangs, so that two walls close their corner.
                         .half_length = (length + kWallThickness) / 2,
                         .half_width = kWallThickness / 2,
                         .angle = std::atan2(dy, dx)});
  }
  for (std::size_t row = 0; const Numbers& box : settings.rows("boxes")) {
    obstacles.push_back({.center = {box[0], box[1]},
                         .half_length = checked(box[2], "length", "boxes", row) / 2,
                         .half_width = checked(box[3], "width", "boxes", row) / 2,
                         .angle = std::remainder(box[4], 2 * std::numbers::pi)});
    ++row;
  }
  for (std::size_t row = 0; const Numbers& disc : settings.rows("discs")) {
    obstacles.push_back({.center = {disc[0], disc[1]},
                         .half_length = checked(disc[2], "radius", "discs", row++),
                         .round = true});
  }
  return obstacles;
}

Outline Obstacle::outline() const {
  if (round) return {{center}, half_length};
  const std::array pose{center.x, center.y, angle};
  const auto corner = [&](double along, double across) {
    return in_world(pose, {along * half_length, across * half_width});
  };
  return {{corner(-1, -1), corner(1, -1), corner(1, 1), corner(-1, 1)}};
}

}  // namespace calf::environments
