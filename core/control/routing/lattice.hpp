#pragma once

#include "core/control/routing/floor_map.hpp"

namespace calf {

/// An action, and the samples for which it is held.
struct Leg {
  Vector action;
  int samples = 0;
};

/// Hybrid A*: strings extreme actions together, from `start` to beside the target, and keeps one
/// state in each cell of a lattice. While it finds nothing it tries again, with a greedier estimate
/// or a finer lattice. `surroundings` has the margins to keep.
class LatticeSearch {
 public:
  LatticeSearch(const PlanningTask& task, const FloorMap& map, Surroundings surroundings, In start);
  ~LatticeSearch();
  LatticeSearch(const LatticeSearch&) = delete;
  LatticeSearch& operator=(const LatticeSearch&) = delete;

  In start() const { return start_; }

  /// Searches until it finds the legs, has failed, or the budget of work is spent.
  std::optional<std::vector<Leg>> go_on();
  bool has_failed() const;

 private:
  class Lattice;

  const PlanningTask& task_;
  const FloorMap& map_;
  Surroundings surroundings_;
  Vector start_;
  std::size_t attempt_ = 0;
  std::unique_ptr<Lattice> lattice_;
};

}  // namespace calf
