#include "core/systems/fault_trace.hpp"

#include "core/text/number_text.hpp"
#include "core/text/words.hpp"

namespace calf::systems {
namespace {

using expressions::Definition;
using expressions::Operation;

/// The first term on the way to `term` that is not finite although its operands are.
Term source_of(Term term, const Graph& graph, In values) {
  while (true) {
    const Definition& definition = graph[term];
    std::span<const Term> operands = definition.used_operands();
    if (definition.operation == Operation::select) {
      operands = operands.subspan(values[operands[0]] != 0 ? 1 : 2, 1);
    }
    const auto earlier = std::ranges::find_if(
        operands, [&](Term operand) { return !std::isfinite(values[operand]); });
    if (earlier == operands.end()) return term;
    term = *earlier;
  }
}

std::string cause_and_remedy(const Definition& definition, In values) {
  const double a = values[definition.operands[0]];
  const double b = values[definition.operands[1]];
  const std::string guard = "; keep it in range with max or clip, or give the state a limit";
  std::string argument = "its argument is " + number_text(a, 4) + guard;
  std::string overflow = "it has grown past 1e308; check the signs, or limit the state";
  switch (definition.operation) {
    case Operation::sqrt:
    case Operation::log:
    case Operation::asin:
    case Operation::acos:
      return argument;
    case Operation::divide:
      if (a == 0 && b == 0) {
        return "it is 0/0; cancel the common factor, or give its limit there as in if(x == 0, 1, "
               "sin(x)/x)";
      }
      return b == 0 ? "its divisor is 0" + guard : overflow;
    case Operation::power:
      return a <= 0 ? "its base is " + number_text(a, 4) + guard : overflow;
    default:
      return overflow;
  }
}

}  // namespace

std::string state_words(const System& system, In inputs, std::optional<double> time) {
  std::vector<std::string> words;
  words.reserve(system.states.size() + 1);
  for (const StateVariable& variable : system.states) {
    words.push_back(variable.name + " = " + number_text(inputs[words.size()], 4));
  }
  if (time) words.push_back("t = " + number_text(*time, 6));
  return joined(words);
}

std::optional<Fault> fault_in(const System& system, const Terms& results, In inputs,
                              const expressions::Tables& tables) {
  const Numbers values = system.graph.values(inputs, tables);
  Terms sources;
  for (const Term result : results) {
    if (std::isfinite(values[result])) continue;
    const Term source = source_of(result, system.graph, values);
    // An input that is not finite is no expression's fault.
    if (system.graph[source].used_operands().empty()) continue;
    if (std::ranges::count(sources, source) == 0) sources.push_back(source);
  }
  if (sources.empty()) return std::nullopt;

  const auto written_of = [&](Term term) -> const Written& {
    return system.written[system.origins[term].expression];
  };
  const auto quoted = [&](Term term) {
    return in_quotes(system.origins[term].span.in(written_of(term).text));
  };
  const std::optional<double> time =
      system.uses(sources, kTime) ? std::optional(inputs[system.time_input()]) : std::nullopt;
  const Term first = sources[0];
  const Written& written = written_of(first);
  std::string message = expressions::place_in(written.text, system.origins[first].span) + ": " +
                        quoted(first) + " is not finite at " + state_words(system, inputs, time) +
                        ": " + cause_and_remedy(system.graph[first], values);
  for (const Term other : std::span(sources).subspan(1)) {
    message += ". Nor is " + quoted(other) + " in " + written_of(other).key;
  }
  return Fault{{written.place.source->name, written.place.line, written.key, message},
               first >= system.unknowns.first_term && first < system.unknowns.end_term};
}

void fail_run(Problem problem) {
  problem.source = std::filesystem::path(problem.source).filename();
  throw std::runtime_error(problem.text());
}

}  // namespace calf::systems
