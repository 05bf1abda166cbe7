#pragma once

#include "core/control/analysis/time_scales.hpp"
#include "core/control/obstacles/surroundings.hpp"
#include "core/control/problem/action_set.hpp"

namespace calf {

/// How fast an action moves the body, in metres and radians a second.
struct Agility {
  double speed = 0;
  double turn_rate = 0;
};

/// The most that it comes to in a time constant, from rest at the target.
Agility agility_under(In action, const Task& task, const Surroundings& surroundings,
                      const TimeScales& time_scales);

/// The holding action with one or two of its components moved to a limit.
std::vector<Vector> extreme_actions(const ActionSet& set, In hold);

}  // namespace calf
