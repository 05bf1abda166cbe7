#pragma once

#include <calf/agent.hpp>
#include <calf/random.hpp>

#include "core/control/vector.hpp"

namespace calf::test {

enum class Vice { random, stuck, idle, contrary, late_turning };
inline constexpr std::array kViceNames{"random", "stuck", "idle", "contrary", "late-turning"};

class BadAgent : public Agent {
 public:
  BadAgent(const Task& task, Vice vice)
      : task_(task), vice_(vice), random_(task.seed()), turn_(random_.uniform(0, task.duration())) {
    for (const ActionVariable& limits : task.model().info().actions) {
      stuck_at_.push_back(random_.uniform(limits.low, limits.high));
    }
  }

  void begin_episode(In /*state*/) override { time_ = 0; }

  Mode act(In state, Out action) override {
    Vector error(state.size());
    task_.error(state, error);
    task_.model().nominal_action(error, task_.target(), action);
    time_ += task_.sampling_time();
    for (std::size_t a = 0; a < action.size(); ++a) {
      const ActionVariable& limits = task_.model().info().actions[a];
      if (vice_ == Vice::random) action[a] = random_.uniform(limits.low, limits.high);
      if (vice_ == Vice::stuck) action[a] = stuck_at_[a];
      if (vice_ == Vice::idle) action[a] = 0;
      if (vice_ == Vice::contrary) action[a] = limits.low + limits.high - action[a];
      if (vice_ == Vice::late_turning && time_ > turn_) action[a] = limits.high;
    }
    return Mode::own;
  }

 private:
  const Task& task_;
  Vice vice_;
  Random random_;
  double turn_;
  double time_ = 0;
  Numbers stuck_at_;
};

}  // namespace calf::test
