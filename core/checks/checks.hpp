// What the conformance checks share. A check fails by throwing.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include <calf/environment.hpp>

#include "core/checks/conformance.hpp"
#include "core/control/vector.hpp"
#include "core/simulation/scenario_task.hpp"

namespace calf::checks {

/// Thrown by a check that does not apply.
struct NotApplicable : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Adds the check's finding to the report. True unless it failed.
bool run(ConformanceReport& report, const std::string& name, const std::function<void()>& check);

inline void require(bool condition, const std::string& complaint) {
  if (!condition) throw std::runtime_error(complaint);
}

/// Has a plugin's `function` fill a vector, and requires that it write finite numbers to all of it
/// and nothing past its end.
Numbers filled_by(const std::string& function, std::size_t size,
                  const std::function<void(Out)>& fill);

void require_within_limits(const Model& model, In action, In state);

/// Rounded, for messages.
std::string rounded_text(In numbers);

/// An environment's default task, without noise.
class Trial {
 public:
  /// With the defaults of both plugins. `agent` may be null, and `environment` must outlive the
  /// trial. Throws if the model's sizes are wrong.
  Trial(const LoadedPlugin& environment, const LoadedPlugin* agent);

  const PluginRegistry& plugins() const { return plugins_; }
  const Scenario& scenario() const { return scenario_; }
  const ScenarioTask& task() const { return *task_; }

  /// Holds the action for one sample, without noise.
  void step(Plant& plant, In action) const;

 private:
  PluginRegistry plugins_;
  Scenario scenario_;
  std::optional<ScenarioTask> task_;
};

void check_environment(const LoadedPlugin& environment, ConformanceReport& report);
void check_agent(const LoadedPlugin& agent, const PluginRegistry& lab, ConformanceReport& report);
void check_noise(const LoadedPlugin& noise, ConformanceReport& report);

}  // namespace calf::checks
