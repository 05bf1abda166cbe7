// What a neural policy sees: each error, but an angle as its cosine and then its sine.
#pragma once

#include <calf/agent.hpp>

#include "core/control/vector.hpp"

namespace calf {

inline bool is_angle(const StateVariable& state) {
  return state.role == Role::angle || state.role == Role::heading;
}

inline void find_features(const Task& task, In state, Numbers& features) {
  Vector error(state.size());
  task.error(state, error);
  features.clear();
  for (std::size_t i = 0; i < error.size(); ++i) {
    if (is_angle(task.model().info().states[i])) {
      features.insert(features.end(), {std::cos(error[i]), std::sin(error[i])});
    } else {
      features.push_back(error[i]);
    }
  }
}

}  // namespace calf
