#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace calf {

/// A quotient that is whole but for rounding counts as whole.
inline double ceiling(double quotient) {
  return std::max(1.0, std::ceil(quotient * (1 - 1e-12)));
}

/// An episode's samples. The last is cut short where the duration is no multiple of theirs.
struct Timeline {
  Timeline(double sample, double episode)
      : sampling_time(sample),
        duration(episode),
        steps(static_cast<std::int64_t>(ceiling(episode / sample))) {}

  /// Dividing by the rate gives 0.15 where multiplying would give 0.15000000000000002.
  double time_of(std::int64_t step) const {
    return step == steps ? duration : static_cast<double>(step) / (1 / sampling_time);
  }

  double length_of(std::int64_t step) const {
    if (step != steps - 1) return sampling_time;
    const double left = duration - time_of(step);
    return left > sampling_time * (1 - 1e-6) ? sampling_time : left;
  }

  /// The time after so many of a sample's equal parts.
  double time_within(std::int64_t step, int part, int parts) const {
    return part == parts ? time_of(step + 1) : time_of(step) + part * (length_of(step) / parts);
  }

  double seconds_left(std::int64_t step) const { return std::max(0.0, duration - time_of(step)); }

  /// The last instant that is not after `time`.
  std::int64_t step_by(double time) const {
    if (time >= duration * (1 - 1e-12)) return steps;
    return static_cast<std::int64_t>(time / sampling_time * (1 + 1e-12));
  }

  double sampling_time;
  double duration;
  std::int64_t steps;
};

}  // namespace calf
