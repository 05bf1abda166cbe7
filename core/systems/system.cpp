#include "core/systems/system.hpp"

namespace calf::systems {

Inputs System::kind_of(std::size_t input) const {
  if (input < first_action()) return kState;
  if (input < first_target()) return kAction;
  if (input < time_input()) return kTarget;
  return input == time_input() ? kTime : kParameters;
}

Terms System::readings() const {
  Terms terms;
  for (const OutputTerms& output : outputs) {
    terms.insert(terms.end(), {output.value, output.target, output.low, output.high});
  }
  return terms;
}

Inputs System::inputs_of(const Terms& terms) const {
  Inputs inputs = 0;
  for (const Term term : graph.needed_for(terms)) {
    if (graph[term].operation == expressions::Operation::input)
      inputs |= kind_of(graph[term].input);
  }
  return inputs;
}

std::optional<std::size_t> System::state_with(Role role) const {
  const auto found = std::ranges::find(states, role, &StateVariable::role);
  return found == states.end() ? std::nullopt : std::optional<std::size_t>(found - states.begin());
}

}  // namespace calf::systems
