// Random control problems, each as the lab reads it and as plain numbers for a judge.
#pragma once

#include <optional>
#include <string>

#include <calf/agent.hpp>
#include <calf/limits.hpp>
#include <calf/random.hpp>

#include "core/control/vector.hpp"

namespace calf::test {

/// A state or an action is origin + unit·z, where z is of the order of 1 and is 0 at the target.
struct Coordinate {
  std::string name;
  double origin = 0;
  double unit = 1;
  bool is_angle = false;
};

/// Adds gain·curve(steepness·z[of])·z[times] to the rate of z[row].
struct RateTerm {
  enum class Curve { line, sin, cos, tanh, sign, abs, clip };
  std::size_t row = 0;
  double gain = 0;
  std::size_t of = 0;
  Curve curve = Curve::line;
  double steepness = 1;
  std::optional<std::size_t> times{};
};

struct RandomSystem {
  std::string kind;
  std::string file;      ///< The system file. Empty for the kinematic robot.
  std::string scenario;  ///< Its keys, but for the environment, the agent and the actuators.

  std::vector<Coordinate> coordinates;  ///< The states, and then the actions.
  std::vector<RateTerm> terms;
  double time_unit = 1;
  bool is_discrete = false;  ///< A sample is then one step of Euler's method.
  Numbers start;
  Numbers target;
  Numbers tolerance;
  Numbers weights;
  std::vector<Limit> limits;
  std::vector<Actuator> actuators;  ///< One for each action.
  double sampling_time = 0;
  double duration = 0;
  double deadline = 0;
  double cost_cap = 1;

  bool is_robot() const { return file.empty(); }
  std::size_t size() const { return start.size(); }

  /// The equations of `file`, without the lab's expressions.
  void rates(In state, In action, Out rate) const;
};

/// With `slow_actuators`, a sixth of the systems have a delay or a lag. Nothing else depends on it.
RandomSystem random_system(std::uint64_t seed, bool slow_actuators);

}  // namespace calf::test
