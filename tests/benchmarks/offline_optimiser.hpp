// The yardstick for the agents' parking costs. It shares no dynamics and no cost with the lab.
#pragma once

#include <calf/plugin.hpp>

namespace calf::test {

/// The least cost found for parking the default `robot` from the origin on `target`, over 120 s
/// in samples of 0.05 s. It is the best of 30 descents on all the actions of the first 25 s, after
/// which the robot stands still, and so an upper bound on the optimum.
double offline_parking_cost(In target, In weights);

}  // namespace calf::test
