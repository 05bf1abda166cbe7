#pragma once

#include "core/control/obstacles/surroundings.hpp"
#include "core/control/problem/terminal_controller.hpp"

namespace calf {

/// The states near the target from which the terminal controller is known to stay within the
/// tolerance and the limits, clear of the obstacles, so that a roll-out can stop there. It is the
/// hull of probes along each axis, each of which kept both with a factor of two to spare. That is a
/// proof where the closed loop is linear.
class Ground {
 public:
  Ground(const Task& task, const Scales& scales, const TerminalController& terminal_controller);

  /// Probes again, once the model or the terminal controller has changed.
  void survey();

  /// Below 1 on the ground, and infinite everywhere if there is none.
  double depth(In error) const {
    if (!exists_) return kInfinity;
    double sum = 0;
    for (std::size_t i = 0; i < error.size(); ++i) {
      sum += std::abs(error[i] - center_[i]) * inverse_radii_[i];
    }
    return sum;
  }

  /// A bound on what the terminal controller pays for coming to rest from this depth.
  double settling_cost(double depth) const { return depth * settling_cost_; }

  /// And on what it pays for each second there.
  double resting_rate() const { return resting_rate_; }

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
  double settling_cost_ = 0;
  double resting_rate_ = 0;
  bool exists_ = false;
};

}  // namespace calf
