#pragma once

#include "plugins/agents/common/planning/planner.hpp"

namespace calf::agents {

/// The learning agents' planner with the same budget, and no critic at the end of its horizon.
class Mpc : public Agent, public Planning {
 public:
  static constexpr auto kName = "mpc";
  static constexpr auto kDescription =
      "Model-predictive control: the learning agents' planner, with no critic and no guarantee.";
  static constexpr Family kFamily = Family::planner;

  Mpc(Options options, const Task& task)
      : options_(std::move(options)),
        system_(task, options_),
        planner_(system_, options_, nullptr) {}

  void begin_episode(In /*state*/) override { planner_.forget(); }
  In plan() const override { return planner_.plan().path(); }

  Mode act(In state, Out action) override {
    planner_.replan(state);
    std::ranges::copy(planner_.plan().action(0), action.begin());
    return Mode::own;
  }

  void observe(In next) override {
    const Vector action(planner_.plan().action(0));
    system_.observe(planner_.plan().state(0), action, next);
    planner_.advance(action);
  }

 private:
  Options options_;
  KnownSystem system_;
  Planner planner_;
};

}  // namespace calf::agents
