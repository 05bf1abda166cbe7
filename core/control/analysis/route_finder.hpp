#pragma once

#include "core/control/problem/plan.hpp"

namespace calf {

/// Finds a rough way home among obstacles, since a local solver cannot leave a trap.
class RouteFinder {
 public:
  virtual ~RouteFinder() = default;

  /// Lays `plan` out anew, with its actions and the states that they are meant to pass. False, with
  /// `plan` as it was, if it has found no way.
  virtual bool route(Plan& plan, In state) = 0;

  /// Whether the latest call ran out of work. The next one goes on from there.
  virtual bool is_unfinished() const = 0;

  /// Whether the latest failure is certain.
  virtual bool is_walled_off() const = 0;
};

}  // namespace calf
