// A system's expressions as programs, with the values of its parameters worked in.
#pragma once

#include "core/systems/expressions/program.hpp"
#include "core/systems/numbers.hpp"

namespace calf::systems {

using expressions::Program;

struct Equations {
  /// Throws TooLarge.
  Equations(const System& system, In parameters, const SystemNumbers& numbers);

  // Of the state, the action and the time.
  Program rates;
  Program rates_and_slopes;  ///< f, ∂f/∂x and ∂f/∂u.
  Program next;
  Program matrix;  ///< Of the unknowns.

  // Of the state, the target and the time.
  Program nominal;
  Program lyapunov;
  Program trail;
  Program shapes;  ///< The numbers of each shape in turn.

  Program target;  ///< Of the time.

  // Of the state, the action, the target and the time.
  Program outputs;  ///< The value, the target and the two limits of each in turn.
  Program cost;
  Program final_cost;
  Program action_target;

  /// The seconds of the shortest pulse in a table of the time. A longer step could miss it.
  double shortest_pulse = kInfinity;
};

}  // namespace calf::systems
