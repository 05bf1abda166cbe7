#include "core/systems/expressions/program.hpp"

#include <algorithm>

namespace calf::expressions {
namespace {

constexpr std::size_t kFewRegisters = 384;
constexpr std::size_t kMostRegisters = 16'384;

/// For each term, the last one that reads it. Results are read after them all.
Terms last_readers(const Graph& graph, const Terms& order, const Terms& results) {
  Terms readers(graph.size());
  for (const Term term : order) {
    for (const Term operand : graph[term].used_operands()) readers[operand] = term;
  }
  for (const Term result : results) readers[result] = static_cast<Term>(graph.size());
  return readers;
}

}  // namespace

Program::Program(const Graph& graph, const Terms& results, std::size_t input_count) {
  const Terms order = graph.needed_for(results);
  std::vector<Register> homes(graph.size());
  for (const Term term : order) {
    if (!graph.constant_value(term)) continue;
    homes[term] = static_cast<Register>(constants_.size());
    constants_.push_back(graph[term].value);
  }
  register_count_ = constants_.size() + input_count;

  Terms readers = last_readers(graph, order, results);
  std::vector<Register> vacant;
  for (const Term term : order) {
    const Definition& definition = graph[term];
    if (definition.operation == Operation::input) {
      homes[term] = static_cast<Register>(constants_.size() + definition.input);
    }
    if (definition.used_operands().empty()) continue;
    for (const Term operand : definition.used_operands()) {
      if (readers[operand] != term) continue;
      vacant.push_back(homes[operand]);
      readers[operand] = Graph::kZero;
    }
    if (vacant.empty()) vacant.push_back(static_cast<Register>(register_count_++));
    homes[term] = vacant.back();
    vacant.pop_back();
    const auto [a, b, c] = definition.operands;
    instructions_.push_back({definition.operation, homes[term], {homes[a], homes[b], homes[c]}});
  }
  const auto calls = std::ranges::count_if(instructions_, [](const Instruction& one) {
    using enum Operation;
    return (one.operation >= sin && one.operation <= log) || one.operation == power ||
           one.operation == atan2;
  });
  work_ = 3 + instructions_.size() / 3 + 2 * static_cast<std::size_t>(calls);
  if (register_count_ > kMostRegisters) throw TooLarge();
  for (const Term result : results) results_.push_back(homes[result]);
}

template <std::size_t kRegisters>
void Program::run_in(In first, In second, std::initializer_list<Out> outputs) const {
  std::array<double, kRegisters> registers;
  double* next = std::ranges::copy(constants_, registers.data()).out;
  for (const double input : first) *next++ = input;
  for (const double input : second) *next++ = input;
  for (const auto& [operation, result, operands] : instructions_) {
    registers[result] = result_of(operation, registers[operands[0]], registers[operands[1]],
                                  registers[operands[2]]);
  }
  const Register* result = results_.data();
  for (const Out output : outputs) {
    for (double& number : output) number = registers[*result++];
  }
}

void Program::run(In first, In second, std::initializer_list<Out> outputs) const {
  if (register_count_ <= kFewRegisters) return run_in<kFewRegisters>(first, second, outputs);
  run_in<kMostRegisters>(first, second, outputs);
}

}  // namespace calf::expressions
