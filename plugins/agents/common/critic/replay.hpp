#pragma once

#include "plugins/agents/common/critic/estimate.hpp"
#include "plugins/agents/common/critic/ring.hpp"

namespace calf::agents {

struct Transition {
  Vector from;
  double cost = 0;
  int samples = 1;
  Vector to{};
};

/// The latest transitions of one unbroken path, and their temporal-difference targets.
class Replay {
 public:
  Replay(const KnownSystem& system, const Options& options)
      : system_(system),
        options_(options),
        transitions_(options.replay + options.td_steps - 1),
        next_values_(options.replay + options.td_steps - 1) {}

  /// A transition over several samples has grown from the last one, and takes its place.
  void add(const Transition& transition) {
    if (transition.samples > 1 && transitions_.size() > 0) {
      transitions_.replace_newest(transition);
    } else {
      transitions_.add(transition);
    }
  }
  void clear() { transitions_.clear(); }

  /// A lesson for each of M transitions: the λ-return over at most N steps. Together they weigh 1.
  void teach(const TerminalCost& estimate, std::vector<Lesson>& lessons) {
    const std::size_t known = transitions_.size();
    for (std::size_t age = 0; age < known; ++age) {
      next_values_[age] = estimate.value(transitions_.aged(age).to);
    }
    const std::size_t count = std::min<std::size_t>(known, options_.replay);
    for (std::size_t age = known - count; age < known; ++age) {
      lessons.push_back({.error = system_.error(transitions_.aged(age).from),
                         .value = lambda_return(age),
                         .weight = 1 / static_cast<double>(count)});
    }
  }

 private:
  /// Gᵢ = rᵢ + γ·((1 − λ)·Ĵ(xᵢ₊₁) + λ·Gᵢ₊₁), from the newest step of the return backwards.
  double lambda_return(std::size_t first_age) const {
    const std::size_t last_age =
        first_age - std::min<std::size_t>(first_age, options_.td_steps - 1);
    double later = next_values_[last_age];
    for (std::size_t age = last_age; age <= first_age; ++age) {
      const Transition& step = transitions_.aged(age);
      later = step.cost + std::pow(options_.discount, step.samples) *
                              std::lerp(next_values_[age], later, options_.td_lambda);
    }
    return later;
  }

  const KnownSystem& system_;
  const Options& options_;
  Ring<Transition> transitions_;
  Numbers next_values_;
};

}  // namespace calf::agents
