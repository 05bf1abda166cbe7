#pragma once

#include <chrono>

namespace calf {

/// Does the work, and adds its wall time to `seconds` if it is `timed`.
template <class Work>
void add_time(bool timed, double& seconds, const Work& work) {
  using Clock = std::chrono::steady_clock;
  const Clock::time_point start = timed ? Clock::now() : Clock::time_point();
  work();
  if (timed) seconds += std::chrono::duration<double>(Clock::now() - start).count();
}

}  // namespace calf
