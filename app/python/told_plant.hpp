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
    target_ = Vector(task.target());
    sampling_time_ = task.sampling_time();
  }

  void tell(In next) {
    next_ = nearest_turns(next, state_);
    seconds_left_ = sampling_time_;
  }

  void reset(In start, std::uint64_t /*seed*/) override {
    state_ = next_ = nearest_turns(start, target_);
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
      if (is_angle(variables_[i])) turned[i] -= kTurn * std::round((state[i] - near[i]) / kTurn);
    }
    return turned;
  }

  std::vector<StateVariable> variables_;
  Vector target_;
  double sampling_time_ = 0;
  Vector state_;
  Vector next_;
  double seconds_left_ = 0;
};

}  // namespace calf::python
