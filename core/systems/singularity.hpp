// Whether a file's `equations` settle its `unknowns`, and what to tell its user if they do not.
#pragma once

#include "core/systems/equations.hpp"

namespace calf::systems {

class Singularity {
 public:
  /// `matrix` gives that of the unknowns from the state, the action and the time.
  Singularity(const System& system, const Program& matrix) : system_(system), matrix_(matrix) {}

  /// Throws InputError if the matrix is singular at the file's start.
  void check_start(const ModelInfo& info) const;

  /// Throws std::runtime_error if it is singular there.
  void check(const Instant& at) const;

  /// Likewise anywhere on the line between two instants, as far as its determinant's sign shows.
  void check_between(const Instant& from, const Instant& to) const;

 private:
  /// An equation that adds nothing to the others, and an unknown that is left open.
  struct Defect {
    std::size_t equation;
    std::size_t unknown;
  };

  // A point is the state, the action and then the time.
  Numbers matrix_at(In point) const;
  std::optional<Defect> defect_at(In point, const std::vector<Numbers>& neighbours = {}) const;
  void require_regular(In point, const std::vector<Numbers>& neighbours = {}) const;
  Problem problem_of(const Defect& defect, const std::string& where) const;

  const System& system_;
  const Program& matrix_;
};

}  // namespace calf::systems
