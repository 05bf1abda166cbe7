#pragma once

#include <vector>

#include "core/text/words.hpp"

namespace calf {

/// The states or actions that a file's key can mean. Keys have no case, so there may be several.
template <class Variable>
std::vector<const Variable*> variables_called(std::string_view key,
                                              const std::vector<Variable>& variables) {
  std::vector<const Variable*> found;
  for (const Variable& variable : variables) {
    if (lower_case(trimmed(variable.name)) == key) found.push_back(&variable);
  }
  return found;
}

}  // namespace calf
