// What the lab and the agents that come with it know beyond the installed interfaces.
#pragma once

#include <calf/agent.hpp>
#include <calf/limits.hpp>

#include "core/control/problem/formulation.hpp"
#include "core/control/problem/interval.hpp"
#include "core/control/work.hpp"

namespace calf {

/// A state with neither a weight nor a tolerance, which is no part of the goal.
struct FreeState {
  std::size_t index = 0;
  double size = 0;          ///< Stands in for a tolerance.
  double rest = 0;          ///< Its error when the goal is held.
  bool is_ignored = false;  ///< Nothing that matters depends on it, so it need not rest.
};

/// Optional, for a Task whose state's cost is a weighted sum of squared errors, plus zones.
class TaskDetails {
 public:
  virtual ~TaskDetails() = default;

  virtual std::span<const Actuator> actuators() const = 0;  ///< One for each action, or none.

  virtual std::span<const ActionRate> action_rates() const = 0;  ///< Likewise.
  virtual const Formulation* formulation() const = 0;  ///< Null unless the task is planned.
  virtual std::span<const FreeState> free_states() const = 0;
  /// An upper bound on what the zones add to the running cost within a box of states.
  virtual double most_zone_cost(std::span<const Interval> box) const = 0;
};

inline const Formulation* formulation_of(const Task& task) {
  const auto* details = dynamic_cast<const TaskDetails*>(&task);
  return details ? details->formulation() : nullptr;
}

inline std::span<const FreeState> free_states_of(const Task& task) {
  const auto* details = dynamic_cast<const TaskDetails*>(&task);
  return details ? details->free_states() : std::span<const FreeState>();
}

/// Optional, for a Certified agent: its certificate measures each error from this one.
class ErrorOrigin {
 public:
  virtual ~ErrorOrigin() = default;
  virtual In error_origin() const = 0;
};

/// Optional, for an AgentPlugin whose agents plan: on a planned task they follow the lab's plan.
class FollowsPlans {
 public:
  virtual ~FollowsPlans() = default;
  /// In samples, or 0 for the whole episode.
  virtual int horizon(const Settings& settings) const = 0;
};

/// Optional, for an Agent that plans on the whole problem.
class PlansAhead {
 public:
  virtual ~PlansAhead() = default;

  /// Comes before each call that shows it a new state.
  virtual void see_added_states(In added) = 0;

  /// Comes after the `begin_episode` of a reset or a push, when there is time for a whole search.
  virtual void search_ahead(In state) = 0;

  /// What its planner has taken of the decisions' work since this was last asked.
  virtual Work take_work() = 0;
};

}  // namespace calf
