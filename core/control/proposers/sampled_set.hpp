#pragma once

#include "core/control/analysis/planning_task.hpp"
#include "core/control/verify/terminal_set.hpp"

namespace calf {

/// A guess at a terminal set, for runs in which nothing is proved anyway. It is the hull of probes
/// along each axis, from each of which the terminal controller kept the tolerance and the
/// constraints with a factor of two to spare.
class SampledSet final : public TerminalSet {
 public:
  explicit SampledSet(const PlanningTask& task);

  void survey();

  /// Moves it to where the terminal controller now rests, with no new probes.
  void move_to_rest();

  Policy policy() const override { return terminal_controller_.policy(); }

  double cost_from(In /*state*/, In error, double seconds_left) const override {
    if (!exists_) return kInfinity;
    double depth = 0;
    for (std::size_t i = 0; i < error.size(); ++i) {
      depth += std::abs(error[i] - center_[i]) * inverse_radii_[i];
    }
    if (!(depth < 1)) return kInfinity;
    return seconds_left > 0 ? depth * settling_cost_ + seconds_left * resting_rate_ : 0;
  }

 private:
  void find_center();
  std::optional<double> probe(std::size_t axis, double size) const;
  bool has_room(In state) const;

  const Task& task_;
  const Scales& scales_;
  const TerminalController& terminal_controller_;
  Motion motion_;
  Surroundings surroundings_;
  Vector center_;
  Vector center_state_;
  Vector inverse_radii_;
  double settling_cost_ = 0;  ///< For coming to rest from the set's edge.
  double resting_rate_ = 0;   ///< For each second at rest.
  bool exists_ = false;
};

}  // namespace calf
