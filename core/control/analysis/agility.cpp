#include "core/control/analysis/agility.hpp"

namespace calf {

Agility agility_under(In action, const Task& task, const Surroundings& surroundings,
                      const TimeScales& time_scales) {
  const Motion motion(task, Stepping::rough);
  const double seconds = task.sampling_time();
  Vector state(task.target());
  Agility most;
  for (int sample = 0; sample < ceiling(time_scales.time_constant() / seconds); ++sample) {
    const Pose from = surroundings.pose_of(state);
    motion.advance(state, action);
    if (!all_finite(state)) break;
    const Pose to = surroundings.pose_of(state);
    most = {std::max(most.speed, length_of(to.place - from.place) / seconds),
            std::max(most.turn_rate, std::abs(to.heading - from.heading) / seconds)};
  }
  return most;
}

std::vector<Vector> extreme_actions(const ActionSet& set, In hold) {
  const auto limit = [&](std::size_t end) {
    return end % 2 == 0 ? set.box()[end / 2].high : set.box()[end / 2].low;
  };
  std::vector<Vector> actions;
  for (std::size_t first = 0; first < 2 * hold.size(); ++first) {
    for (std::size_t second = first; second < 2 * hold.size(); ++second) {
      if (second != first && second / 2 == first / 2) continue;
      Vector& action = actions.emplace_back(hold);
      action[first / 2] = limit(first);
      action[second / 2] = limit(second);
      set.confine(action);
    }
  }
  return actions;
}

}  // namespace calf
