#pragma once

#include <optional>
#include <string>
#include <vector>

#include <calf/environment.hpp>

namespace calf {

template <class Variable>
std::vector<std::string> names_of(const std::vector<Variable>& variables) {
  std::vector<std::string> names;
  names.reserve(variables.size());
  for (const Variable& variable : variables) names.push_back(variable.name);
  return names;
}

/// What the cost's weights belong to: the states, and then the actions.
inline std::vector<std::string> weight_names(const ModelInfo& model) {
  std::vector<std::string> names = names_of(model.states);
  for (const ActionVariable& action : model.actions) names.push_back(action.name);
  return names;
}

/// Which state has that role, if any.
inline std::optional<std::size_t> state_with_role(const ModelInfo& model, Role role) {
  const auto found = std::ranges::find(model.states, role, &StateVariable::role);
  if (found == model.states.end()) return std::nullopt;
  return found - model.states.begin();
}

}  // namespace calf
