#pragma once

#include <calf/drawing.hpp>

namespace calf::environments {

/// A fixed rectangle, or a disc whose radius is `half_length`. In metres and radians.
struct Obstacle {
  Point center;
  double half_length = 0;
  double half_width = 0;
  double angle = 0;
  bool round = false;
};

/// `walls`, `boxes` and `discs`.
std::vector<Parameter> obstacle_parameters();

/// Throws Refusal for a size that cannot be simulated.
std::vector<Obstacle> read_obstacles(const Settings& settings);

void draw_obstacle(Canvas& canvas, const Obstacle& obstacle);

}  // namespace calf::environments
