#pragma once

#include "core/control/problem/plan.hpp"
#include "core/control/routing/lattice.hpp"

namespace calf {

/// Finds a rough way home among obstacles, since a local solver cannot leave a trap. It draws no
/// random numbers. A system that LQR can steer is led along the FloorMap, and any other is searched
/// for on a lattice.
class Router {
 public:
  explicit Router(const PlanningTask& task);

  /// Lays `plan` out anew, with its actions and the states that they are meant to pass.
  /// False, with `plan` as it was, if it finds no way.
  bool route(Plan& plan, In state);

  bool is_walled_off() const { return map_.is_walled_off(); }

 private:
  bool lead(Plan& plan, In state) const;
  bool follow_lure(In state, double distance, Numbers& states, Numbers& actions) const;
  bool drive(Plan& plan, In state) const;

  const PlanningTask& task_;
  Surroundings surroundings_;
  FloorMap map_;
  std::optional<Point> hopeless_;  ///< Where the latest search failed.
};

}  // namespace calf
