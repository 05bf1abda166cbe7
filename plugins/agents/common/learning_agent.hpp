#pragma once

#include <functional>

#include "plugins/agents/common/actor/actor.hpp"
#include "plugins/agents/common/critic/learner.hpp"

namespace calf::agents {

using ApproximatorFactory =
    std::function<std::unique_ptr<Approximator>(const KnownSystem&, const Options&)>;

inline std::unique_ptr<Approximator> make_approximator(const KnownSystem& system,
                                                       const Options& options) {
  return options.neural_critic ? make_neural_approximator(system, options)
                               : make_linear_approximator(system, options);
}

/// The parts that every learning agent has, so that its own file is only its algorithm.
class LearningAgent : public Agent,
                      public Planning,
                      public Routed,
                      public Overrulable,
                      public Adaptive,
                      public PlansAhead,
                      public Trainable {
 public:
  LearningAgent(Options options, const Task& task,
                const ApproximatorFactory& make = make_approximator)
      : options_(std::move(options)),
        system_(task, options_),
        learner_(system_, options_, make(system_, options_)),
        actor_(system_, options_, learner_.estimate()) {}

  void begin_episode(In state) override {
    system_.begin_journey(state);
    mode_ = Mode::own;
    settling_ = false;
    interrupt();
  }

  void see_added_states(In added) override { system_.see_added_states(added); }
  void search_ahead(In state) override { search_ahead_after(state, {}); }
  Work take_work() override { return planner().take_work(); }

  In plan() const override { return actor_.planner().path(); }
  Route route() const override {
    return mode_ == Mode::own ? actor_.planner().plan().route() : Route{};
  }
  Planner& planner() { return actor_.planner(); }

  void follow_model() override {
    system_.follow_model();
    planner().follow_model();
  }

  void overrule(In applied) override {
    mode_ = Mode::shield;
    action_ = Vector(applied);
  }

  Knowledge knowledge() const override {
    Knowledge knowledge;
    system_.save(knowledge);
    learner_.approximator().save(knowledge);
    actor_.save(knowledge);
    return knowledge;
  }

  void restore(const Knowledge& knowledge) override {
    system_.restore(knowledge);
    learner_.approximator().restore(knowledge);
    actor_.restore(knowledge);
  }

 protected:
  /// A certified agent has no need of a plan within the core ball.
  void search_ahead_after(In state, In first_action) {
    if (system_.catch_up()) system_.begin_journey(state);
    if (dynamic_cast<const Certified*>(this) && in_core(state)) return;
    planner().search_ahead(state, first_action);
  }

  bool in_core(In state) const {
    return system_.distance(state) <= system_.certificate().core_radius;
  }

  /// Whether the nominal policy is in charge: from the core ball, until the error passes the
  /// release radius. Taking over as soon as it left the ball would undo its last manoeuvre.
  bool settles_at(In state) {
    const bool lingers =
        settling_ && system_.whole().terminal_controller().policy() == Policy::nominal;
    settling_ = in_core(state) || (lingers && system_.distance(state) <= options_.release_radius);
    if (settling_) interrupt();
    return settling_;
  }

  Mode act_nominally(In state, Out action) const {
    const bool is_inside = in_core(state);
    const PlanningTask& whole = system_.whole();
    whole.act(is_inside ? whole.terminal_controller().policy() : Policy::nominal,
              system_.whole_state(state), action);
    return is_inside ? Mode::core : Mode::nominal;
  }

  /// Remembers the step that begins, for `finish_step`.
  Mode perform(Mode mode, In state, In action) {
    mode_ = mode;
    state_ = Vector(state);
    action_ = Vector(action);
    return mode;
  }

  void finish_step() {
    if (!settling_) planner().advance(action_);
  }

  bool is_settling() const { return settling_; }

  void learn(const Transition& transition) { learner_.learn(transition, planner().plan()); }

  Transition step_to(In next) const {
    return {state_, system_.step_cost(state_, action_, next), 1, Vector(next)};
  }

  Options options_;
  KnownSystem system_;
  Learner learner_;
  Actor actor_;
  Mode mode_ = Mode::own;  ///< Of the latest step, as are the next two.
  Vector state_;
  Vector action_{system_.actions()};

 private:
  void interrupt() {
    planner().forget();
    learner_.break_path();
  }

  bool settling_ = false;
};

}  // namespace calf::agents
