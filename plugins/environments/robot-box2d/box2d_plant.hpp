#pragma once

#include <deque>
#include <optional>

#include <calf/random.hpp>

#include "plugins/environments/robot-box2d/rigid_body.hpp"

namespace calf::environments {

/// A set-point that follows its goal at a limited rate.
struct Ramp {
  double max_rate = 0;
  double goal = 0;
  double value = 0;

  /// Gives the mean over the step.
  double advance(double seconds) {
    const double change = std::clamp(goal - value, -max_rate * seconds, max_rate * seconds);
    value += change;
    return value - change * std::abs(change) / (2 * max_rate * seconds);
  }
};

struct ElectronicsDesign {
  double max_acceleration = 0;
  double max_turn_acceleration = 0;
  double actuator_delay = 0;
  Pose sensor_error{};
};

/// An action waits out the delay, is ramped within the acceleration limits, and drives the body.
class Box2dPlant final : public Plant {
 public:
  Box2dPlant(BodyDesign body, const ElectronicsDesign& electronics)
      : design_(std::move(body)), electronics_(electronics) {}

  void reset(In start, std::uint64_t seed) override {
    body_.emplace(design_, Pose{start[0], start[1], start[2]});
    if (!displace(start)) {
      throw std::runtime_error("the robot starts inside an obstacle; move `start` or the obstacle");
    }
    random_ = Random(seed);
    time_ = 0;
    commands_.clear();
    speed_ = {electronics_.max_acceleration};
    turn_rate_ = {electronics_.max_turn_acceleration};
  }

  void hold(In action) override {
    commands_.push_back({time_ + electronics_.actuator_delay, action[0], action[1]});
    contacts_.clear();
  }

  void advance(double seconds, In disturbance) override {
    const int steps = static_cast<int>(std::ceil(seconds / RigidBody::kLongestStep));
    for (int i = 0; i < steps; ++i) step(seconds / steps, disturbance);
  }

  In state() const override { return body_->pose(); }

  In observe() override {
    for (std::size_t i = 0; i < observed_.size(); ++i) {
      observed_[i] = body_->pose()[i] + electronics_.sensor_error[i] * random_.uniform(-1, 1);
    }
    return observed_;
  }

  bool displace(In state) override {
    const bool moved = body_->move_to({state[0], state[1], state[2]});
    contacts_ = body_->contacts();
    return moved;
  }

  void count(Out counts) const override { counts[0] = body_->contacts_begun(); }
  std::span<const Point> contacts() const override { return contacts_; }

 private:
  struct Command {
    double due;
    double speed;
    double turn_rate;
  };

  void step(double seconds, In disturbance) {
    while (!commands_.empty() && commands_.front().due < time_ + seconds / 2) {
      speed_.goal = commands_.front().speed;
      turn_rate_.goal = commands_.front().turn_rate;
      commands_.pop_front();
    }
    body_->step(seconds, std::array{speed_.advance(seconds), turn_rate_.advance(seconds)},
                disturbance);
    time_ += seconds;
    if (!body_->contacts().empty()) contacts_ = body_->contacts();
  }

  BodyDesign design_;
  ElectronicsDesign electronics_;
  std::optional<RigidBody> body_;
  Random random_{0};
  double time_ = 0;
  std::deque<Command> commands_;
  Ramp speed_;
  Ramp turn_rate_;
  Pose observed_{};
  std::vector<Point> contacts_;  ///< The latest within this sample, so that a brief touch shows.
};

}  // namespace calf::environments
