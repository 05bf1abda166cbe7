#pragma once

#include "core/control/analysis/planning_task.hpp"

namespace calf {

/// A grid over the plane, with the cost of getting home from each cell. It sees the body as a disc,
/// so it only guides a search. Costs are in metres at the running cost `rate_at`.
class FloorMap {
 public:
  /// Passages with less than `passage` on either side of the body's middle are shunned.
  FloorMap(const PlanningTask& task, double passage);

  /// Draws the map anew unless it knows the way from `state`. False if there is none.
  bool cover(In state);

  /// Whether the latest failure to cover a state is certain, and not for the map's coarseness.
  bool is_walled_off() const { return is_walled_off_; }

  double cell() const { return cell_; }
  Point middle_of(In state) const;

  /// The running cost, with a charge for time that keeps a route from lingering where the cost is
  /// low.
  double rate_at(In state) const { return task_.state_cost(state) + time_charge_; }
  double time_charge() const { return time_charge_; }

  /// Infinite where there is no way.
  double cost_from(Point middle) const;

  /// The place that lies this far along the way home.
  Point ahead_of(Point middle, double distance) const;

 private:
  void lay_out(Point from, double border);
  void measure_room();
  void flood();
  bool is_enclosed(Point middle) const;
  double toll(std::size_t index) const;
  bool is_blocked(std::size_t index) const;
  Point center_of(std::size_t index) const;
  std::size_t nearest_cell(Point middle) const;
  std::pair<double, std::size_t> best_cell_near(Point middle) const;
  template <class Visit>
  void for_neighbours(std::size_t index, const Visit& visit) const;

  const PlanningTask& task_;
  const Surroundings& surroundings_;
  double passage_;
  Point body_middle_;
  double inner_radius_;
  Point home_;
  double time_charge_;

  Point origin_;
  double cell_ = 0;
  std::size_t columns_ = 0;
  std::size_t rows_ = 0;
  std::vector<float> rooms_;  ///< From each cell's centre to the nearest obstacle.
  Numbers costs_;
  std::vector<std::uint32_t> next_;
  bool is_walled_off_ = false;
};

}  // namespace calf
