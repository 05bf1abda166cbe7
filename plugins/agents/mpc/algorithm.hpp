#pragma once

#include "plugins/agents/common/known_system.hpp"

namespace calf::agents {

/// The learning agents' planner with the same budget, and no critic at the end of its horizon.
class Mpc : public Agent,
            public Planning,
            public Routed,
            public Overrulable,
            public Adaptive,
            public PlansAhead {
 public:
  static constexpr auto kName = "mpc";
  static constexpr auto kDescription =
      "Model-predictive control: the learning agents' planner, with no critic and no guarantee.";
  static constexpr Family kFamily = Family::planner;

  Mpc(Options options, const Task& task)
      : options_(std::move(options)),
        system_(task, options_),
        planner_(make_planner(system_, options_, nullptr)) {}

  void begin_episode(In /*state*/) override { planner_.forget(); }
  void see_added_states(In added) override { system_.see_added_states(added); }
  void search_ahead(In state) override {
    system_.catch_up();
    planner_.search_ahead(state, {});
  }
  Work take_work() override { return planner_.take_work(); }
  In plan() const override { return planner_.path(); }
  Route route() const override { return planner_.plan().route(); }
  void follow_model() override {
    system_.follow_model();
    planner_.follow_model();
  }
  void overrule(In applied) override { action_ = Vector(applied); }

  Mode act(In state, Out action) override {
    planner_.replan(state);
    std::ranges::copy(planner_.plan().action(0), action.begin());
    action_ = Vector(action);
    return Mode::own;
  }

  void observe(In /*next*/) override { planner_.advance(action_); }

 private:
  Options options_;
  KnownSystem system_;
  Planner planner_;
  Vector action_;
};

}  // namespace calf::agents
