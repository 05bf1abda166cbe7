#pragma once

#include "core/control/problem/task_details.hpp"
#include "plugins/agents/common/options.hpp"

namespace calf::agents {

/// The factory of an agent class that states its `kName`, `kDescription` and `kFamily`.
template <class Algorithm>
class FamilyPlugin : public AgentPlugin, public FollowsPlans {
 public:
  PluginInfo info() const override {
    return {Algorithm::kName, Algorithm::kDescription, parameters_of(Algorithm::kFamily)};
  }
  std::unique_ptr<Agent> make_agent(const Settings& settings, const Task& task) const override {
    return std::make_unique<Algorithm>(Options(settings, Algorithm::kFamily), task);
  }

  int horizon(const Settings& settings) const override {
    return Options(settings, Algorithm::kFamily).horizon;
  }
};

/// That of a CALF agent, which runs under the shield unless the scenario says otherwise.
template <class Algorithm>
class CalfPlugin : public FamilyPlugin<Algorithm>, public ShieldedByDefault {};

}  // namespace calf::agents
