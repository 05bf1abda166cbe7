#pragma once

#include <string>

#include "core/simulation/sample.hpp"

namespace calf::test {

/// A mass on a spring of some kind, pushed by a force that varies with the time, with a random
/// choice of what the language of tasks offers. Its position is in units of `unit` in the file.
struct RandomTask {
  enum class Goal { none, fixed, sine, ramp, output };
  enum class Spring { linear, sine, cubic };

  explicit RandomTask(std::uint64_t seed);

  std::string kind() const;
  std::string file() const;
  std::string scenario() const;

  /// Replays the samples with arithmetic of its own, in finer steps. Empty if they follow the
  /// equations, keep the limits, the rate and the deadline, and cost at most `cap`.
  std::string fault_in(std::span<const Sample> samples, double cap) const;

 private:
  struct Point {
    double x;
    double v;
    double cost;
  };

  std::string goal_text() const;
  std::string limits_text() const;
  double target(double t) const;
  double miss(const Point& at, double t) const;
  Point rates(const Point& at, double force, double command, double t) const;
  std::string breach(const Point& at, double command, double t, bool sees_action) const;
  std::string advance(Point& at, double force, double command, double t, double seconds) const;

  double unit_;
  Spring spring_;
  double stiffness_;
  double drag_;
  double gust_;
  double pace_;
  double strength_;
  double start_;
  Goal goal_;
  double tolerance_;
  bool is_discrete_;
  bool has_policy_;
  bool has_delay_;  ///< Of one sample.
  double most_speed_;
  double most_power_;
  double ceiling_;  ///< On the position. It comes and goes.
  double most_energy_;
  double most_rate_;
  double rate_weight_;
  double initial_;
  double price_;  ///< Paid for speed, so the cost may be negative.
  double final_weight_;
  double sampling_time_;
  double duration_;
  double deadline_;
  double cost_cap_;
};

}  // namespace calf::test
