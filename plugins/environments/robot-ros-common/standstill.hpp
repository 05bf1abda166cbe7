#pragma once

#include <array>
#include <deque>

#include "plugins/environments/robot-ros-common/protocol.hpp"

namespace calf::environments {

/// Tells from a robot's poses whether it stands still. The odometry's own velocity is no evidence,
/// since some drivers leave it at zero or copy the command into it.
class StandstillDetector {
 public:
  struct Reading {
    Clock::time_point arrival;
    double stamp = 0;              ///< In seconds on the robot's clock, or 0 if it gives none.
    std::array<double, 3> pose{};  ///< With a continuous heading.
  };

  void add(const Reading& reading);
  void clear() { readings_.clear(); }

  /// Whether the mean speed and turn rate since some earlier reading are next to nothing. A longer
  /// span averages out more noise, so a noisy robot is found to stand too, only later.
  bool stands_still() const;

 private:
  std::deque<Reading> readings_;
};

}  // namespace calf::environments
