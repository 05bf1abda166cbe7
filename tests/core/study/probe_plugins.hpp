// Plugins that fail, count and stop on cue, for the tests of the study runner.
#pragma once

#include <atomic>

#include "tests/support/lab.hpp"

namespace calf::test {

/// What the probes share with the test.
struct Probe {
  std::atomic<bool> cancelled = false;
  std::atomic<int> actions = 0;
  std::atomic<int> cancel_at = 0;  ///< The count of actions at which `cancelled` is set.
  std::atomic<bool> cancel_on_reset = false;
  std::atomic<bool> moving = false;
};

inline Probe& probe() {
  static Probe shared;
  return shared;
}

/// Drives straight on, and gives an action that is not finite after `breaks_after` samples.
class ProbeAgent : public Agent, public Trainable {
 public:
  explicit ProbeAgent(const Settings& settings)
      : speed_(settings.real("speed")), left_(settings.real("breaks_after")) {}

  Mode act(In /*state*/, Out action) override {
    if (++probe().actions == probe().cancel_at) probe().cancelled = true;
    action[0] = speed_;
    if (left_-- <= 0) action[0] = kInfinity;
    action[1] = 0;
    return Mode::own;
  }
  Knowledge knowledge() const override { return {{"left", {left_}}}; }
  void restore(const Knowledge& knowledge) override { left_ = knowledge.at("left").at(0); }

 private:
  double speed_;
  double left_;
};

class ProbeAgentPlugin : public AgentPlugin {
 public:
  PluginInfo info() const override {
    return {"probe",
            "Drives straight on.",
            {{.name = "speed", .default_value = 0.0, .help = "How fast."},
             {.name = "breaks_after", .default_value = 1e9, .help = "When it fails."},
             {.name = "start_from",
              .type = Type::path,
              .default_value = "",
              .help = "A saved agent."}}};
  }
  std::unique_ptr<Agent> make_agent(const Settings& settings, const Task& /*task*/) const override {
    return std::make_unique<ProbeAgent>(settings);
  }
};

/// Stands still, and counts its samples.
class ProbePlant : public Plant {
 public:
  void reset(In start, std::uint64_t /*seed*/) override {
    state_.assign(start.begin(), start.end());
    samples_ = 0;
    if (probe().cancel_on_reset) probe().cancelled = true;
  }
  void hold(In /*action*/) override {
    probe().moving = true;
    ++samples_;
  }
  void advance(double /*seconds*/, In /*disturbance*/) override {}
  In state() const override { return state_; }
  bool displace(In /*state*/) override { return false; }
  void halt() noexcept override { probe().moving = false; }
  void count(Out counts) const override { counts[0] = samples_; }

 private:
  Numbers state_;
  double samples_ = 0;
};

/// The robot's model over that plant.
class ProbeEnvironment : public EnvironmentPlugin {
 public:
  ProbeEnvironment(std::string name, bool real_time)
      : name_(std::move(name)), real_time_(real_time) {}

  PluginInfo info() const override { return {name_, "A robot that stands still."}; }
  std::unique_ptr<Model> make_model(const Settings& /*settings*/) const override {
    const PluginChoice robot = choose(PluginKind::environment, "robot");
    return factory_of<EnvironmentPlugin>(plugins(), PluginKind::environment, robot)
        .make_model(robot.settings);
  }
  std::unique_ptr<Plant> make_plant(const Settings& /*settings*/) const override {
    return std::make_unique<ProbePlant>();
  }
  PlantInfo plant_info() const override { return {real_time_, {"samples"}}; }

 private:
  std::string name_;
  bool real_time_;
};

inline const PluginRegistry& probes() {
  static const ProbeAgentPlugin agent;
  static const ProbeEnvironment counting("counting", false);
  static const ProbeEnvironment real("real", true);
  static const PluginRegistry registry = [] {
    PluginRegistry all = plugins();
    all.add(agent);
    all.add(counting);
    all.add(real);
    return all;
  }();
  return registry;
}

}  // namespace calf::test
