// Random cluttered rooms, judged by arithmetic of their own.
#pragma once

#include "tests/support/lab.hpp"

namespace calf::test {

enum class RoomTrial { kinematic, random_agent, lagging_body };

/// A walled room of 3 m by 3 m with a dozen obstacles, and a way through that a disc around the
/// Burger could take with 1 cm to spare.
Scenario random_room(std::uint64_t seed, RoomTrial trial);

/// The least gap of a robot's rectangle to its scenario's obstacles. On `robot` it also looks
/// between the samples.
double least_gap(const Outcome& outcome, const Scenario& scenario);

struct RoomVerdict {
  EpisodeSummary summary;
  double least_gap = 0;
  double first_seconds = 0;  ///< Of the reset, and of the slowest decision after it.
  double later_seconds = 0;
};

RoomVerdict run_among_obstacles(const Scenario& scenario,
                                const PluginRegistry& registry = plugins());
RoomVerdict run_room_trial(std::uint64_t seed, RoomTrial trial);

}  // namespace calf::test
