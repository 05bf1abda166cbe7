#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <calf/environment.hpp>
#include <calf/limits.hpp>

#include "core/plugins/registry.hpp"

namespace calf {

struct PluginChoice {
  std::string type;     ///< A name, or the absolute path of a system file.
  Settings settings{};  ///< Every declared parameter, defaults included.
  std::string label{};  ///< For tables and legends, or empty.

  /// The version of that file which was validated, whatever has happened to the file since.
  const LoadedPlugin* pinned = nullptr;

  /// The type, but of a system file without its folder and its suffix.
  std::string name() const;
  std::string title() const { return label.empty() ? name() : label; }

  /// Null if there is none.
  const LoadedPlugin* plugin(const PluginRegistry& plugins, PluginKind kind) const {
    return pinned ? pinned : plugins.find(kind, type);
  }
  bool operator==(const PluginChoice&) const = default;
};

/// Adds peak·exp(−d²/2σ²) to the running cost, d being the distance in the world's frame.
struct CostZone {
  double x = 0;
  double y = 0;
  double sigma = 0.1;
  double peak = 0;
  bool operator==(const CostZone&) const = default;
};

enum class CostFrame { target, world };

/// What the action's cost is measured from.
struct ActionTarget {
  enum class Kind { automatic, zero, equilibrium, numbers };
  Kind kind = Kind::automatic;  ///< Automatic is the environment's choice.
  Numbers numbers{};
  bool operator==(const ActionTarget&) const = default;
};

/// How the target is given. Any form but plain numbers may move with the time.
struct TargetForm {
  enum class Kind { numbers, environment, expressions, path };
  Kind kind = Kind::numbers;  ///< Once validated, `environment` is left only if that one moves.
  std::vector<std::string> expressions{};  ///< One for each state.
  Numbers times{};                         ///< In order. One that stands twice is a jump.
  Rows points{};                           ///< A state for each of the times.
  bool operator==(const TargetForm&) const = default;
};

/// By the name of a state, or of a system file's output.
using NamedLimits = std::map<std::string, Limit>;

/// By the action's name.
using NamedActuators = std::map<std::string, Actuator>;

enum class Shielding { automatic, on, off };

/// What agents and the shield predict with.
enum class Modelling { automatic, given, adapt, unknown };

struct CostSettings {
  Numbers weights;  ///< The diagonal of H: error states, then actions.
  CostFrame frame = CostFrame::target;
  std::vector<CostZone> zones{};
  ActionTarget action_target{};
  bool operator==(const CostSettings&) const = default;
};

/// One validated run.
struct Scenario {
  std::string name{};
  std::string description{};
  PluginChoice environment;
  PluginChoice agent;
  PluginChoice noise;
  Numbers start;
  Numbers target;  ///< At time 0.
  CostSettings cost;
  double sampling_time = 0.05;
  double duration = 120;
  std::uint64_t seed = 1;
  int episodes = 1;
  Shielding shield = Shielding::automatic;
  double deadline = 0;  ///< 0 stands for the duration.
  double cost_cap = 1.1;
  std::optional<NamedLimits> limits{};  ///< Absent for the environment's own.
  Numbers start_spread{};               ///< Empty for none.
  Settings::Map plant{};  ///< The environment's parameters that differ in the true system.
  Modelling model = Modelling::automatic;
  std::optional<NamedActuators> actuators{};  ///< Absent for the environment's own.
  TargetForm target_form{};

  Settings plant_settings() const;
  bool operator==(const Scenario&) const = default;
};

}  // namespace calf
