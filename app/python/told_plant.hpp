#pragma once

#include <numbers>

#include "core/control/features.hpp"

namespace calf::python {

/// Stands for a plant outside the lab. It is told each sample's state, and goes there in a straight
/// line. Angles may come wrapped in any way, so it keeps them continuous.
class ToldPlant final : public Plant {
 public:
  void describe(const Task& task) {
    variables_ = task.model().info().states;
    limits_.assign(task.limits().begin(), task.limits().end());
    sampling_time_ = task.sampling_time();
  }

  /// `reset` takes each angle on the turn that is nearest this.
  void aim_at(In target) { target_ = Vector(target); }

  void tell(In next) {
    next_ = nearest_turns(next, state_);
    seconds_left_ = sampling_time_;
  }

  /// A limited angle is a joint's, whose turn matters.
  void reset(In start, std::uint64_t /*seed*/) override {
    Vector near = target_;
    for (std::size_t i = 0; i < start.size(); ++i) {
      const Limit& limit = limits_[i];
      if (limit != Limit{} && start[i] >= limit.low && start[i] <= limit.high) near[i] = start[i];
    }
    state_ = next_ = nearest_turns(start, near);
  }
  void hold(In /*action*/) override {}

  void advance(double seconds, In /*disturbance*/) override {
    const double share = seconds / seconds_left_;
    seconds_left_ -= seconds;
    for (std::size_t i = 0; i < state_.size(); ++i) {
      state_[i] = share > 1 - 1e-9 ? next_[i] : state_[i] + share * (next_[i] - state_[i]);
    }
  }

  In state() const override { return state_; }
  bool displace(In /*state*/) override { return false; }

 private:
  Vector nearest_turns(In state, In near) const {
    constexpr double kTurn = 2 * std::numbers::pi;
    Vector turned(state);
    for (std::size_t i = 0; i < state.size(); ++i) {
      if (is_angle(variables_[i]))
        turned[i] -= kTurn * std::nearbyint((state[i] - near[i]) / kTurn);
    }
    return turned;
  }

  std::vector<StateVariable> variables_;
  std::vector<Limit> limits_;
  Vector target_;
  double sampling_time_ = 0;
  Vector state_;
  Vector next_;
  double seconds_left_ = 0;
};

}  // namespace calf::python
