#pragma once

#include <calf/limits.hpp>

namespace calf::environments {

/// A fixed rectangle, or a disc whose radius is `half_length`. In metres and radians.
struct Obstacle {
  Point center;
  double half_length = 0;
  double half_width = 0;
  double angle = 0;
  bool round = false;

  Outline outline() const;
};

/// `walls`, `boxes` and `discs`.
std::vector<Parameter> obstacle_parameters();

/// Throws Refusal for a size that cannot be simulated.
std::vector<Obstacle> read_obstacles(const Settings& settings);

}  // namespace calf::environments
