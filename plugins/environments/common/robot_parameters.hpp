#pragma once

#include <calf/limits.hpp>

namespace calf::environments {

/// Whether a robot moves as its model says, or has the Burger's wheels and lags.
enum class Build { ideal, real };

/// Those of RobotModel. The build decides some defaults.
std::vector<Parameter> robot_parameters(Build build);

/// The robot's rectangle in metres, wheels included. `rear` of its length lies behind the axle.
struct RobotShape {
  /// Throws Refusal.
  static RobotShape of(const Settings& settings);

  /// About the axle's middle, with x pointing ahead.
  Outline outline() const;

  double length = 0;
  double width = 0;
  double rear = 0;
};

}  // namespace calf::environments
