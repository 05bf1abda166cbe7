#pragma once

#include "core/control/trajectory/episode_planner.hpp"

namespace calf {

/// What every planning agent is on a planned task. Its plan reaches the episode's end, so nothing
/// is left for a critic to estimate.
class PlanFollower final : public Agent, public Planning, public Routed, public Trainable {
 public:
  /// The planner for this instant, the state with its added ones, and the sample's number.
  struct Now {
    EpisodePlanner& planner;
    Vector state;
    std::int64_t step;
  };

  explicit PlanFollower(std::function<Now()> now) : now_(std::move(now)) {}

  void begin_episode(In /*state*/) override { planner_ = nullptr; }

  Mode act(In /*state*/, Out action) override {
    const Now now = now_();
    planner_ = &now.planner;
    step_ = now.step;
    planner_->replan(now.state, step_);
    std::ranges::copy(planner_->action_at(now.state, step_), action.begin());
    return Mode::own;
  }

  In plan() const override { return planner_ ? planner_->path(step_) : In(); }
  Route route() const override { return planner_ ? planner_->route(step_) : Route(); }

  /// It learns nothing, and keeps what it was given for a task that has use for it.
  Knowledge knowledge() const override { return knowledge_; }
  void restore(const Knowledge& knowledge) override { knowledge_ = knowledge; }

 private:
  std::function<Now()> now_;
  EpisodePlanner* planner_ = nullptr;
  std::int64_t step_ = 0;
  Knowledge knowledge_;
};

}  // namespace calf
