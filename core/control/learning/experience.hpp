#pragma once

#include <calf/random.hpp>

#include "core/control/vector.hpp"

namespace calf {

struct Step {
  In state;
  In action;
  In next;
  double time = 0;  ///< Of `state`, since its episode began.
};

/// A replay buffer of the plant's steps. When it is full, a new step replaces a random one.
class Experience {
 public:
  static constexpr std::size_t kCapacity = 1500;

  Experience(std::size_t states, std::size_t actions) : n_(states), m_(actions) {}

  std::size_t size() const { return numbers_.size() / width(); }
  std::size_t width() const { return 2 * n_ + m_; }
  const Numbers& numbers() const { return numbers_; }  ///< State, action, next state, and so on.
  const Numbers& times() const { return times_; }

  Step step_in(In numbers, double time) const {
    return {numbers.first(n_), numbers.subspan(n_, m_), numbers.last(n_), time};
  }
  Step operator[](std::size_t index) const {
    return step_in(row(numbers_, index, width()), times_[index]);
  }

  void clear() {
    numbers_.clear();
    times_.clear();
  }

  void add(const Step& step) {
    const std::size_t index = size() < kCapacity ? size() : random_.index(kCapacity);
    numbers_.resize(std::max(numbers_.size(), (index + 1) * width()));
    times_.resize(size());
    times_[index] = step.time;
    auto place = row(numbers_, index, width()).begin();
    for (const In part : {step.state, step.action, step.next})
      place = std::ranges::copy(part, place).out;
  }

 private:
  std::size_t n_;
  std::size_t m_;
  Numbers numbers_;
  Numbers times_;
  Random random_{0};
};

}  // namespace calf
