#include "plugins/environments/robot-ros-common/standstill.hpp"

#include <cmath>

namespace calf::environments {
namespace {

constexpr Seconds kShortestSpan{0.3};
constexpr Seconds kLongestSpan{5};
constexpr double kRestSpeed = 0.005;    ///< In m/s: half of a TurtleBot3's slowest speed.
constexpr double kRestTurnRate = 0.02;  ///< In rad/s: well above the drift of a gyroscope.

using Reading = StandstillDetector::Reading;

/// The shorter of the two clocks' answers. A link that stalls delivers neighbouring poses seconds
/// apart, and a link that recovers delivers old ones all at once.
Seconds span_between(const Reading& first, const Reading& last) {
  const Seconds by_arrival = last.arrival - first.arrival;
  return last.stamp == 0 ? by_arrival : std::min(by_arrival, Seconds(last.stamp - first.stamp));
}

}  // namespace

void StandstillDetector::add(const Reading& reading) {
  readings_.push_back(reading);
  while (reading.arrival - readings_.front().arrival > kLongestSpan) readings_.pop_front();
}

bool StandstillDetector::stands_still() const {
  return std::ranges::any_of(readings_, [this](const Reading& first) {
    const Reading& last = readings_.back();
    const Seconds span = span_between(first, last);
    const double distance = std::hypot(last.pose[0] - first.pose[0], last.pose[1] - first.pose[1]);
    return span >= kShortestSpan && distance < kRestSpeed * span.count() &&
           std::abs(last.pose[2] - first.pose[2]) < kRestTurnRate * span.count();
  });
}

}  // namespace calf::environments
