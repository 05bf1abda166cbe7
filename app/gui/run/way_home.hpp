#pragma once

#include <chrono>

#include "core/simulation/simulation.hpp"

namespace calf::gui {

/// Gives a shield's way home as a line to draw. Each costs a roll-out, so a run that goes as fast
/// as it can gets a fresh one only now and then.
class WayHomeTracer {
 public:
  /// A few states, one after another, the first of them `from`.
  const Numbers& trace(const Simulation& simulation, In from);

 private:
  using Clock = std::chrono::steady_clock;

  Numbers line_;
  Clock::time_point paid_off_;  ///< When the time that tracing took has become its fair share.
};

}  // namespace calf::gui
