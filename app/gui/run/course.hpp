#pragma once

#include <map>

#include "core/scenario/scenario.hpp"

namespace calf::gui {

/// Each is a row of one of the environment's parameters.
enum class Obstacle { wall, box, disc };

/// The name of that parameter.
std::string parameter_of(Obstacle kind);

/// The parts of a scenario that can be dragged.
struct Course {
  Numbers start;
  Numbers target;
  std::vector<CostZone> zones;
  std::map<Obstacle, Rows> obstacles;  ///< Of the kinds that the environment declares.

  static Course of(const Scenario& scenario, const PluginRegistry& plugins);
  bool operator==(const Course&) const = default;
};

}  // namespace calf::gui
