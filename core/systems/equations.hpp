// A system's expressions as programs, with the values of its parameters worked in.
#pragma once

#include "core/systems/expressions/program.hpp"
#include "core/systems/system.hpp"

namespace calf::systems {

using expressions::Program;

struct Equations {
  /// `period` is that of a system in discrete time. Throws TooLarge.
  Equations(const System& system, In parameters, double period);

  // Of the state and the action.
  Program rates;
  Program rates_and_slopes;  ///< f, ∂f/∂x and ∂f/∂u.
  Program next;

  // Of the state and the target.
  Program nominal;
  Program lyapunov;
  Program trail;
  Program shapes;  ///< The numbers of each shape in turn.
};

}  // namespace calf::systems
