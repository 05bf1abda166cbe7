#include "core/systems/expressions/program.hpp"

#include <algorithm>
#include <numeric>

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

std::vector<std::size_t> all_below(std::size_t count) {
  std::vector<std::size_t> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

void load(double*& next, In inputs) {
  for (const double input : inputs) *next++ = input;
}

void load(double*& next, double input) {
  *next++ = input;
}

}  // namespace

Program::Program(const Graph& graph, const Terms& results, std::size_t input_count)
    : Program(graph, results, all_below(input_count)) {}

Program::Program(const Graph& graph, const Terms& results, const std::vector<std::size_t>& inputs)
    : tables_(graph.tables()) {
  const Terms order = graph.needed_for(results);
  std::vector<Register> homes(graph.size());
  for (const Term term : order) {
    if (!graph.constant_value(term)) continue;
    homes[term] = static_cast<Register>(constants_.size());
    constants_.push_back(graph[term].value);
  }
  register_count_ = constants_.size() + inputs.size();

  Terms readers = last_readers(graph, order, results);
  std::vector<Register> vacant;
  for (const Term term : order) {
    const Definition& definition = graph[term];
    if (definition.operation == Operation::input) {
      const auto place = std::ranges::find(inputs, definition.input) - inputs.begin();
      homes[term] = static_cast<Register>(constants_.size() + place);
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
           one.operation == atan2 || one.operation == table;
  });
  work_ = 3 + instructions_.size() / 3 + 2 * static_cast<std::size_t>(calls);
  if (register_count_ > kMostRegisters) throw TooLarge();
  for (const Term result : results) results_.push_back(homes[result]);
}

template <std::size_t kRegisters, class... Inputs>
void Program::run_in(std::initializer_list<Out> outputs, Inputs... inputs) const {
  std::array<double, kRegisters> registers;
  double* next = std::ranges::copy(constants_, registers.data()).out;
  (load(next, inputs), ...);
  for (const auto& [operation, result, operands] : instructions_) {
    registers[result] = result_of(operation, registers[operands[0]], registers[operands[1]],
                                  registers[operands[2]], tables_);
  }
  const Register* result = results_.data();
  for (const Out output : outputs) {
    for (double& number : output) number = registers[*result++];
  }
}

void Program::run(In first, In second, std::initializer_list<Out> outputs) const {
  if (register_count_ <= kFewRegisters) return run_in<kFewRegisters>(outputs, first, second);
  run_in<kMostRegisters>(outputs, first, second);
}

void Program::run(In first, In second, double last, std::initializer_list<Out> outputs) const {
  if (register_count_ <= kFewRegisters) return run_in<kFewRegisters>(outputs, first, second, last);
  run_in<kMostRegisters>(outputs, first, second, last);
}

void Program::run(In first, In second, In third, double last,
                  std::initializer_list<Out> outputs) const {
  if (register_count_ <= kFewRegisters) {
    return run_in<kFewRegisters>(outputs, first, second, third, last);
  }
  run_in<kMostRegisters>(outputs, first, second, third, last);
}

}  // namespace calf::expressions
