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

bool System::uses(const Terms& terms, Inputs inputs) const {
  return std::ranges::any_of(graph.needed_for(terms), [&](Term term) {
    return graph[term].operation == expressions::Operation::input &&
           (kind_of(graph[term].input) & inputs) != 0;
  });
}

}  // namespace calf::systems
