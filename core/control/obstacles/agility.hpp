#pragma once

#include "core/control/action_set.hpp"
#include "core/control/obstacles/surroundings.hpp"
#include "core/control/pace.hpp"

namespace calf {

/// How fast an action moves the body, in metres and radians a second.
struct Agility {
  double speed = 0;
  double turn_rate = 0;
};

/// The most that it comes to in a beat, from rest at the target.
Agility agility_under(In action, const Task& task, const Surroundings& surroundings,
                      const Pace& pace);

/// The holding action with one or two of its components moved to a limit.
std::vector<Vector> extreme_actions(const ActionSet& set, In hold);

}  // namespace calf
