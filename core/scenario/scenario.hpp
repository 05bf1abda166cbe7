#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <calf/drawing.hpp>
#include <calf/plugin.hpp>

namespace calf {

struct PluginChoice {
  std::string type;
  Settings settings{};  ///< Every declared parameter, defaults included.
  std::string label{};  ///< For tables and legends, or empty.

  const std::string& title() const { return label.empty() ? type : label; }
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

struct CostSettings {
  Numbers weights;  ///< The diagonal of H: error states, then actions.
  CostFrame frame = CostFrame::target;
  std::vector<CostZone> zones{};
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
  Numbers target;
  CostSettings cost;
  double sampling_time = 0.05;
  double duration = 120;
  std::uint64_t seed = 1;
  int episodes = 1;
  bool operator==(const Scenario&) const = default;
};

}  // namespace calf
