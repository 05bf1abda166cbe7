// Reading the arrays of a saved agent.
#pragma once

#include <calf/agent.hpp>

#include "core/control/vector.hpp"

namespace calf::agents {

/// Copies a saved array. Throws Refusal if it is missing, or of another size than `into`.
inline void restore_array(const Knowledge& knowledge, const std::string& name, Numbers& into) {
  const auto found = knowledge.find(name);
  const std::size_t saved = found == knowledge.end() ? 0 : found->second.size();
  if (saved != into.size()) {
    throw Refusal("start_from", "the saved agent has " + std::to_string(saved) + " " + name +
                                    " where this one has " + std::to_string(into.size()) +
                                    "; use the critic, actor and layers that it was saved with");
  }
  if (saved > 0) into = found->second;
}

/// Throws Refusal unless the saved network has these layers.
inline void require_layers(const Knowledge& knowledge, const std::string& name,
                           const Numbers& layers) {
  Numbers saved = layers;
  restore_array(knowledge, name, saved);
  if (saved != layers) {
    throw Refusal("start_from", "the saved agent has other " + name + "; use those in its file");
  }
}

/// Positive numbers that a file may lack, and that are then `otherwise`.
inline Numbers saved_sizes(const Knowledge& knowledge, const std::string& name, Numbers otherwise) {
  if (knowledge.contains(name)) restore_array(knowledge, name, otherwise);
  if (!std::ranges::all_of(otherwise, finite_positive)) {
    throw Refusal("start_from", "the saved " + name + " must be positive; save the agent again");
  }
  return otherwise;
}

}  // namespace calf::agents
