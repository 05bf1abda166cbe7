// Plugins made on the spot, for tests that need an agent or a model of their own.
#pragma once

#include <functional>

#include "tests/support/lab.hpp"

namespace calf::test {

class StandInAgent : public AgentPlugin {
 public:
  using Make = std::function<std::unique_ptr<Agent>(const Settings&, const Task&)>;
  static constexpr auto kName = "stand-in";

  explicit StandInAgent(Make make, std::vector<Parameter> parameters = {})
      : make_(std::move(make)), parameters_(std::move(parameters)), registry_(plugins()) {
    registry_.add(*this);
  }

  PluginInfo info() const override { return {kName, "Made by a test.", parameters_}; }
  std::unique_ptr<Agent> make_agent(const Settings& settings, const Task& task) const override {
    return make_(settings, task);
  }

  /// The build's plugins, and this one.
  const PluginRegistry& registry() const { return registry_; }
  Scenario scenario(const Settings::Map& changes = {}) const {
    return scenario_for(kName, changes, "robot", registry_);
  }

 private:
  Make make_;
  std::vector<Parameter> parameters_;
  PluginRegistry registry_;
};

/// A unit mass pushed by a force: linear, so that its optimal cost has a closed form.
class DoubleIntegratorPlugin : public EnvironmentPlugin {
 public:
  static constexpr auto kName = "double-integrator";

  DoubleIntegratorPlugin() : registry_(plugins()) { registry_.add(*this); }

  PluginInfo info() const override { return {kName, "Made by a test."}; }
  std::unique_ptr<Model> make_model(const Settings& /*settings*/) const override {
    return std::make_unique<Mass>();
  }

  const PluginRegistry& registry() const { return registry_; }
  Scenario scenario(const std::string& agent, const Settings::Map& changes = {}) const {
    return scenario_for(agent, changes, kName, registry_);
  }

  /// Under the default weights, from the algebraic Riccati equation.
  static double optimal_cost(In state) {
    return std::sqrt(3.0) * (state[0] * state[0] + state[1] * state[1]) + 2 * state[0] * state[1];
  }

 private:
  struct Mass : Model {
    Mass()
        : Model({.states = {{"position"}, {"speed"}},
                 .actions = {{"force", "", -5, 5}},
                 .default_start = {1, 0},
                 .default_target = {0, 0},
                 .default_weights = {1, 1, 1}}) {}

    void dynamics(In state, In action, Out rate) const override {
      rate[0] = state[1];
      rate[1] = action[0];
    }
    void nominal_action(In error, In /*target*/, Out action) const override {
      action[0] = std::clamp(-4 * error[0] - 2 * error[1], -5.0, 5.0);
    }
    bool arrived(In error) const override { return std::hypot(error[0], error[1]) < 0.05; }
  };

  PluginRegistry registry_;
};

}  // namespace calf::test
