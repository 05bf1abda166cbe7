#pragma once

#include <numeric>

#include <calf/agent.hpp>

#include "core/control/problem/action_set.hpp"

namespace calf {

/// action += gain·(state − planned), within the limits. A plan's owner and the shield must agree on
/// this to the last bit.
inline void steer(Out action, In gain, In planned, In state, const ActionSet& allowed) {
  const std::size_t n = state.size();
  for (std::size_t a = 0; a < action.size(); ++a) {
    double steered = action[a];
    for (std::size_t i = 0; i < n; ++i) steered += gain[a * n + i] * (state[i] - planned[i]);
    action[a] = steered;
  }
  allowed.confine(action);
}

/// Actions, each held for a stage of whole samples, and the states between the stages. Near stages
/// are short and far ones long, so that a long look ahead needs few of them.
class Plan {
 public:
  /// Allocates here, for `capacity` stages, and never again.
  Plan(std::size_t state_size, std::size_t action_size, std::size_t capacity)
      : n_(state_size),
        m_(action_size),
        lengths_(capacity),
        actions_(capacity * m_),
        gains_(capacity * m_ * n_),
        states_((capacity + 1) * n_) {}

  std::size_t stages() const { return stages_; }
  std::size_t capacity() const { return lengths_.size(); }
  int length(std::size_t stage) const { return lengths_[stage]; }
  int samples() const { return std::reduce(lengths_.data(), lengths_.data() + stages_); }

  Out action(std::size_t stage) { return row(actions_, stage, m_); }
  In action(std::size_t stage) const { return row(actions_, stage, m_); }

  /// Where the stage begins. `state(stages())` is where the plan ends.
  Out state(std::size_t stage) { return row(states_, stage, n_); }
  In state(std::size_t stage) const { return row(states_, stage, n_); }
  In path() const { return {states_.data(), stages_ > 0 ? (stages_ + 1) * n_ : 0}; }

  /// ∂action/∂state, a row for each action: how to answer a state that is off the plan.
  Out gain(std::size_t stage) { return row(gains_, stage, m_ * n_); }
  In gain(std::size_t stage) const { return row(gains_, stage, m_ * n_); }

  Route route() const {
    return {{lengths_.data(), stages_},
            {states_.data(), stages_ * n_},
            {actions_.data(), stages_ * m_},
            {gains_.data(), stages_ * m_ * n_}};
  }

  /// Takes as many of the route's stages as there is room for.
  void follow(const Route& route) {
    stages_ = std::min(route.lengths.size(), capacity());
    std::copy_n(route.lengths.begin(), stages_, lengths_.begin());
    std::copy_n(route.states.begin(), stages_ * n_, states_.begin());
    std::copy_n(route.actions.begin(), stages_ * m_, actions_.begin());
    std::copy_n(route.gains.begin(), stages_ * m_ * n_, gains_.begin());
  }

  /// Like assignment, but it leaves the unused stages alone.
  void copy(const Plan& other) {
    follow(other.route());
    std::ranges::copy(other.state(stages_), state(stages_).begin());
    cost = other.cost;
    penalty = other.penalty;
    damping = other.damping;
  }

  /// Takes over the motion of a plan that has this one's first stages.
  void begin_with(const Plan& beginning) {
    const std::size_t all = stages_;
    copy(beginning);
    stages_ = all;
  }

  void clear() { stages_ = 0; }

  /// Drops whatever lies further ahead than `most` samples.
  void cut_to(int most) {
    int over = samples() - most;
    for (; stages_ > 0 && over >= lengths_[stages_ - 1]; --stages_) over -= lengths_[stages_ - 1];
    if (over > 0) lengths_[stages_ - 1] -= over;
  }

  /// Adds a stage at the end.
  void append(int length, In held) {
    lengths_[stages_] = length;
    std::ranges::copy(held, action(stages_).begin());
    open_loop(stages_++);
  }

  /// Adds another plan's stages from `first` on, as far as there is room.
  void append_from(const Plan& other, std::size_t first) {
    const std::size_t count = std::min(other.stages_ - first, capacity() - stages_);
    if (count == 0) return;
    std::copy_n(&other.lengths_[first], count, &lengths_[stages_]);
    std::copy_n(other.action(first).begin(), count * m_, action(stages_).begin());
    std::copy_n(other.gain(first).begin(), count * m_ * n_, gain(stages_).begin());
    std::copy_n(other.state(first).begin(), (count + 1) * n_, state(stages_).begin());
    stages_ += count;
  }

  /// Moves the plan's start to `here`, and lets the first action answer that.
  void start_at(In here, const ActionSet& allowed) {
    steer(action(0), gain(0), state(0), here, allowed);
    std::ranges::copy(here, state(0).begin());
  }

  /// Drops the first sample. What is left describes the same motion.
  void consume_sample() {
    if (--lengths_[0] > 0) return open_loop(0);
    shift(1, 0);
  }

  /// Halves the stages that are long for how near they are. That leaves the motion as it was.
  void shorten_near_stages() {
    int offset = 0;
    for (std::size_t stage = 0; stage < stages_; offset += lengths_[stage++]) {
      while (lengths_[stage] > std::max(1, offset / 2) && stages_ < capacity()) split(stage);
    }
  }

  void open_loop(std::size_t stage) { std::ranges::fill(gain(stage), 0); }

  double cost = kInfinity;
  double penalty = 0;  ///< The part of the cost that is a penalty for passing limits.
  double damping = 1;  ///< The solver's, kept from one call to the next.

 private:
  void split(std::size_t stage) {
    shift(stage, stage + 1);
    lengths_[stage] /= 2;
    lengths_[stage + 1] -= lengths_[stage];
    open_loop(stage + 1);
  }

  /// Moves the stages from `from` onwards so that they begin at `to`.
  void shift(std::size_t from, std::size_t to) {
    const auto move = [&](auto& table, std::size_t width, std::size_t rows) {
      const auto first = table.data() + from * width;
      const auto last = table.data() + rows * width;
      if (to < from) {
        std::copy(first, last, table.data() + to * width);
      } else {
        std::copy_backward(first, last, last + (to - from) * width);
      }
    };
    move(lengths_, 1, stages_);
    move(actions_, m_, stages_);
    move(gains_, m_ * n_, stages_);
    move(states_, n_, stages_ + 1);
    stages_ = stages_ + to - from;
  }

  std::size_t n_;
  std::size_t m_;
  std::size_t stages_ = 0;
  std::vector<int> lengths_;
  Numbers actions_;
  Numbers gains_;
  Numbers states_;
};

}  // namespace calf
