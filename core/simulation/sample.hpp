// What a simulation gives out.
#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <calf/agent.hpp>

namespace calf {

/// Stands for a number that does not apply. Files leave the cell empty.
inline constexpr double kAbsent = std::numeric_limits<double>::quiet_NaN();

/// The margins of C1 to C4, negative when broken.
using Margins = std::array<double, 4>;
inline constexpr Margins kNoMargins{kAbsent, kAbsent, kAbsent, kAbsent};

constexpr std::string_view mode_name(Mode mode) {
  if (mode == Mode::own) return "own";
  if (mode == Mode::shield) return "shield";
  return mode == Mode::nominal ? "nominal" : "core";
}

/// The instant `t`, and the step that starts there.
struct Sample {
  int episode = 0;
  double t = 0;
  Numbers state;
  Numbers action;  ///< Empty in an episode's last sample, which has no mode or margins either.
  Numbers noise;   ///< Z', before the amplitude.
  double running_cost = 0;
  double total_cost = 0;  ///< Up to `t`.
  double critic = kAbsent;
  double lyapunov = kAbsent;
  Mode mode = Mode::own;
  Margins margins = kNoMargins;
  bool violation = false;
  bool pushed = false;  ///< The state was displaced just before `t`.
  std::vector<Point> contacts;
  double budget = kAbsent;            ///< What is left of the cap at `t`.
  double way_home_cost = kAbsent;     ///< From `t` to the episode's end.
  double prediction_error = kAbsent;  ///< Of a learned model over the step, in tolerances.
  bool breach = false;                ///< The true state broke a limit during the step.
  /// The value of each of the task's outputs. One that uses the action is absent without one.
  Numbers outputs;

  bool ends_episode() const { return action.empty(); }
};

/// What is a theorem about an episode's promise: all of it, the limits alone, or nothing.
enum class Proved { none, limits, all };

constexpr std::string_view proved_name(Proved proved) {
  if (proved == Proved::all) return "all";
  return proved == Proved::limits ? "limits" : "none";
}

/// An episode so far.
struct EpisodeSummary {
  int episode = 0;
  double total_cost = 0;
  bool reached = false;         ///< Within tolerance at the latest sample.
  double reach_time = kAbsent;  ///< From when it has stayed there.
  std::int64_t steps_outside_core = 0;
  std::int64_t own_steps = 0;
  std::int64_t violations = 0;
  Numbers counts;  ///< In the order of PlantInfo::counters.
  std::int64_t steps = 0;
  std::int64_t shield_steps = 0;
  std::int64_t breaches = 0;
  double promised_cost = kAbsent;  ///< Fixed at the start, and anew after a push.
  std::optional<bool> kept{};      ///< So far. Absent where nothing was promised.
  std::optional<Proved> proved{};  ///< Likewise.

  /// Steps in which the agent threw, or gave an action that is not finite, and the shield acted.
  std::int64_t agent_faults = 0;
  std::string
      first_agent_fault{};  ///< When and what, as in "at t = 0 s: the action is not finite".

  double shield_share() const {
    return steps == 0 ? 0 : static_cast<double>(shield_steps) / static_cast<double>(steps);
  }

  double own_share() const {
    if (steps_outside_core == 0) return 0;
    return static_cast<double>(own_steps) / static_cast<double>(steps_outside_core);
  }
};

/// The wall time that the agent took for a sample, learning included.
struct Latency {
  std::int64_t decisions = 0;
  double total_seconds = 0;
  double slowest_seconds = 0;
  double setup_seconds = 0;  ///< Before each episode's first action. The others leave it out.
};

}  // namespace calf
