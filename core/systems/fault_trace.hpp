#pragma once

#include "core/systems/system.hpp"

namespace calf::systems {

/// Like `x = 1, v = 0`. The state is the first of `inputs`.
std::string state_words(const System& system, In inputs, std::optional<double> time);

struct Fault {
  Problem problem;         ///< With the part of the expression where it began.
  bool is_in_elimination;  ///< Then the matrix of the unknowns may be singular.
};

/// Why one of `results` is not finite at these inputs of the system's graph, if that is so.
std::optional<Fault> fault_in(const System& system, const Terms& results, In inputs,
                              const expressions::Tables& tables);

/// Throws it as the std::runtime_error of a failed run, which names no folder.
[[noreturn]] void fail_run(Problem problem);

}  // namespace calf::systems
