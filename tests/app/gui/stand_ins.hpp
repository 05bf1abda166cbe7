// Plugins that behave as the window must be ready for: slowly, badly, or like a real robot.
#pragma once

#include <atomic>
#include <cstdio>
#include <thread>

#include "core/simulation/stop_confirmation.hpp"
#include "tests/support/lab.hpp"

namespace calf::test {

/// Stays inside `act` for as long as the gate is shut, and then for `seconds` more.
class SlowAgentPlugin : public AgentPlugin {
 public:
  static inline std::atomic<bool> shut = false;
  static inline std::atomic<int> waiting = 0;

  PluginInfo info() const override {
    return {"slow",
            "Takes its time.",
            {{.name = "seconds", .range = kNonNegative, .help = "For each action."},
             {.name = "action", .default_value = 0.1, .help = "Squared twice, and then held."}}};
  }
  std::unique_ptr<Agent> make_agent(const Settings& settings, const Task& /*task*/) const override {
    return std::make_unique<Slow>(settings.real("seconds"), std::pow(settings.real("action"), 4));
  }

 private:
  class Slow : public Agent {
   public:
    Slow(double seconds, double action) : seconds_(seconds), action_(action) {}

    Mode act(In /*state*/, Out action) override {
      ++waiting;
      shut.wait(true);
      std::this_thread::sleep_for(std::chrono::duration<double>(seconds_));
      --waiting;
      std::ranges::fill(action, action_);
      return Mode::own;
    }

   private:
    double seconds_;
    double action_;
  };
};

/// Promises that its critic falls, and then stands still.
class LiarPlugin : public AgentPlugin {
 public:
  PluginInfo info() const override { return {"liar", "Breaks C3 at every step."}; }
  std::unique_ptr<Agent> make_agent(const Settings& /*settings*/,
                                    const Task& /*task*/) const override {
    return std::make_unique<Liar>();
  }

 private:
  class Liar : public Agent, public Certified {
   public:
    Mode act(In /*state*/, Out action) override {
      std::ranges::fill(action, 0);
      return Mode::own;
    }
    double critic(In /*state*/) const override { return 1000; }
    Certificate certificate() const override {
      return {.rise_rate = 1, .decay_rate = 2, .lower = {1e-9}, .upper = {1e9}};
    }
    void renew_certificate(In /*state*/, Renewal /*reason*/) override {}
  };
};

/// The robot's model over a plant that is paced by the clock, and tells what it is told.
class RealRobotPlugin : public EnvironmentPlugin {
 public:
  static inline std::atomic<int> plants = 0;
  static inline std::atomic<bool> runs_away = false;  ///< It confirms no stop.
  static inline std::atomic<bool> moving = false;
  static inline std::atomic<bool> aloud = false;
  static inline std::atomic<bool> silent = false;  ///< Connecting waits until this is cleared.

  PluginInfo info() const override { return {"real", "Stands in for hardware."}; }
  PlantInfo plant_info() const override { return {true, {"missed_deadlines"}}; }
  std::unique_ptr<Plant> make_plant(const Settings& /*settings*/) const override {
    return std::make_unique<RealPlant>();
  }
  std::unique_ptr<Model> make_model(const Settings& /*settings*/) const override {
    const PluginChoice robot = choose(PluginKind::environment, "robot");
    return factory_of<EnvironmentPlugin>(plugins(), PluginKind::environment, robot)
        .make_model(robot.settings);
  }

 private:
  class RealPlant : public Plant, public StopConfirmation {
   public:
    RealPlant() {
      if (++plants > 1) throw std::logic_error("two plants drive one robot");
    }
    ~RealPlant() override {
      say("destroyed");
      --plants;
    }
    void reset(In start, std::uint64_t /*seed*/) override {
      silent.wait(true);
      state_.assign(start.begin(), start.end());
    }
    void hold(In /*action*/) override {
      if (!moving.exchange(true)) say("moving");
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
    void advance(double /*seconds*/, In /*disturbance*/) override {}
    In state() const override { return state_; }
    bool displace(In /*state*/) override { return false; }
    void halt() noexcept override { moving = false; }
    std::string await_stop() noexcept override { return runs_away ? "It may be moving." : ""; }
    void count(Out counts) const override { counts[0] = 7; }

   private:
    static void say(const char* word) {
      if (!aloud) return;
      std::puts(word);
      std::fflush(stdout);
    }
    Numbers state_;
  };
};

inline const PluginRegistry& plugins_with_stand_ins() {
  static const SlowAgentPlugin slow;
  static const LiarPlugin liar;
  static const RealRobotPlugin real;
  static const PluginRegistry registry = [] {
    PluginRegistry all = PluginRegistry::standard();
    all.add(slow);
    all.add(liar);
    all.add(real);
    return all;
  }();
  return registry;
}

}  // namespace calf::test
