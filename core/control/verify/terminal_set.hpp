#pragma once

#include "core/control/problem/terminal_controller.hpp"

namespace calf {

/// States from which a policy keeps the constraints and the tolerance to the episode's end.
class TerminalSet {
 public:
  virtual ~TerminalSet() = default;

  virtual Policy policy() const = 0;

  /// An upper bound on what that policy pays in the time that is left. Infinite outside the set.
  virtual double cost_from(In state, In error, double seconds_left) const = 0;
};

}  // namespace calf
