// A folder in which to write system files, and scenarios that name them.
#pragma once

#include "tests/core/study/folders.hpp"

namespace calf::test {

/// A cart with drag, and no policy. Tests change it by lines, and count on their numbers.
inline constexpr std::string_view kCart = R"(parameters: {mass: 2, drag: 0.5}
states: {x: {unit: m}, v: {unit: m/s}}
actions: {force: {low: -4, high: 4}}
let:
  pull: force - drag*v
rates:
  x: v
  v: pull/mass
start: [1, 0]
target: [0, 0]
tolerance: [0.01, 0.01]
weights: [1, 1, 0.1]
duration: 12
)";

inline std::string replaced(std::string_view text, std::string_view part, std::string_view by) {
  return std::string(text).replace(text.find(part), part.size(), by);
}

class Workshop : public Scratch {
 public:
  fs::path write(const std::string& name, std::string_view bytes) const {
    fs::create_directories((*this / name).parent_path());
    std::ofstream(*this / name, std::ios::binary) << bytes;
    return *this / name;
  }

  Study study(const std::string& yaml, const PluginRegistry& registry = plugins()) const {
    return {ScenarioDocument::read_text(yaml, *this / "s.yaml"), registry};
  }

  /// A run of `system` under its nominal policy. `more` has further lines of the scenario.
  Scenario scenario(std::string_view system, const std::string& more = "") const {
    write("my.system.yaml", system);
    return study("environment: my.system.yaml\nagent: nominal\n" + more).scenario(0);
  }
};

}  // namespace calf::test
