#pragma once

#include "core/control/vector.hpp"

namespace calf::agents {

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

  Out action(std::size_t stage) { return row(actions_, stage, m_); }
  In action(std::size_t stage) const { return row(actions_, stage, m_); }

  /// Where the stage begins. `state(stages())` is where the plan ends.
  Out state(std::size_t stage) { return row(states_, stage, n_); }
  In state(std::size_t stage) const { return row(states_, stage, n_); }
  In path() const { return {states_.data(), stages_ > 0 ? (stages_ + 1) * n_ : 0}; }

  /// ∂action/∂state, a row for each action: how to answer a state that is off the plan.
  Out gain(std::size_t stage) { return row(gains_, stage, m_ * n_); }
  In gain(std::size_t stage) const { return row(gains_, stage, m_ * n_); }

  void clear() { stages_ = 0; }

  /// Adds a stage at the end, with a zero action.
  void append(int length) {
    lengths_[stages_] = length;
    std::ranges::fill(action(stages_), 0);
    open_loop(stages_++);
  }

  /// Drops the first sample. What is left describes the same motion.
  void consume_sample() {
    cost = kInfinity;
    if (--lengths_[0] > 0) return open_loop(0);
    shift(1, 0);
  }

  /// Halves a stage. That too leaves the motion as it was.
  void split(std::size_t stage) {
    shift(stage, stage + 1);
    lengths_[stage] /= 2;
    lengths_[stage + 1] -= lengths_[stage];
    open_loop(stage + 1);
  }

  void open_loop(std::size_t stage) { std::ranges::fill(gain(stage), 0); }

  double cost = kInfinity;
  double damping = 1;  ///< The solver's, kept from one call to the next.

 private:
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

}  // namespace calf::agents
