#include "core/systems/equations.hpp"

#include "core/systems/expressions/derivative.hpp"

namespace calf::systems {
namespace {

void append(Terms& to, const Terms& more) {
  to.insert(to.end(), more.begin(), more.end());
}

/// The indices of those kinds of input, in the graph's order.
std::vector<std::size_t> inputs_of(const System& system, Inputs kinds) {
  std::vector<std::size_t> inputs;
  for (std::size_t input = 0; input < system.first_parameter(); ++input) {
    if ((system.kind_of(input) & kinds) != 0) inputs.push_back(input);
  }
  return inputs;
}

/// From one point to the next, or to the one after that where the table has no steps.
double shortest_pulse_in(const expressions::Table& table) {
  const In knots = table.knots();
  const std::size_t span = table.slopes({knots.front(), knots.back()}).is_finite() ? 2 : 1;
  double shortest = kInfinity;
  for (std::size_t k = span; k < knots.size(); ++k)
    shortest = std::min(shortest, knots[k] - knots[k - span]);
  return shortest;
}

/// Over the tables whose argument runs at a constant pace with the time.
double shortest_pulse_of(Graph& graph, const Terms& results, Term time) {
  double shortest = kInfinity;
  for (const Term term : graph.needed_for(results)) {
    const expressions::Definition lookup = graph[term];
    if (lookup.operation != expressions::Operation::table) continue;
    const Term slope = expressions::jacobian(graph, {lookup.operands[0]}, {time})[0];
    const double pace = std::abs(graph.constant_value(slope).value_or(0));
    const auto which = static_cast<std::size_t>(graph[lookup.operands[1]].value);
    if (pace > 0) shortest = std::min(shortest, shortest_pulse_in(*graph.tables()[which]) / pace);
  }
  return shortest;
}

}  // namespace

Equations::Equations(const System& system, In parameters, const SystemNumbers& numbers) {
  using enum expressions::Operation;
  Graph graph(numbers.tables);
  Terms inputs;
  for (std::size_t i = 0; i < system.first_parameter(); ++i) inputs.push_back(graph.input(i));
  for (const double value : parameters) inputs.push_back(graph.constant(value));
  const auto inputs_from = [&](std::size_t first, std::size_t count) {
    const auto part = std::span(inputs).subspan(first, count);
    return Terms(part.begin(), part.end());
  };
  const Terms states = inputs_from(0, system.states.size());
  const Terms actions = inputs_from(system.first_action(), system.actions.size());

  const Terms copies = graph.absorb(system.graph, inputs);
  const auto copied = [&](Terms terms) {
    for (Term& term : terms) term = copies[term];
    return terms;
  };
  const auto program = [&](const Terms& terms, Inputs kinds) {
    return Program(graph, copied(terms), inputs_of(system, kinds));
  };
  Terms drawn;
  for (const Shape& shape : system.shapes) append(drawn, shape.numbers);
  nominal = program(system.nominal, kVarying & ~kAction);
  lyapunov = program(system.lyapunov, kVarying & ~kAction);
  trail = program(system.trail, kVarying & ~kAction);
  shapes = program(drawn, kVarying & ~kAction);
  matrix = program(system.unknowns.matrix, kVarying & ~kTarget);
  target = program(system.target, kTime);
  outputs = program(system.readings(), kVarying);
  cost = program(system.cost, kVarying);
  final_cost = program(system.final_cost, kVarying);
  action_target = program(system.action_target, kVarying);

  const std::vector<std::size_t> of_motion = inputs_of(system, kVarying & ~kTarget);
  Terms f = copied(system.motion);
  if (system.is_discrete) {
    next = Program(graph, f, of_motion);
    const Term period = graph.constant(numbers.sampling_time);
    for (std::size_t i = 0; i < f.size(); ++i) {
      f[i] = graph.apply(divide, graph.apply(subtract, f[i], states[i]), period);
    }
  }
  rates = Program(graph, f, of_motion);
  Terms all = f;
  append(all, expressions::jacobian(graph, f, states));
  append(all, expressions::jacobian(graph, f, actions));
  rates_and_slopes = Program(graph, all, of_motion);

  for (const Terms& part : {system.readings(), system.cost, system.target}) append(f, copied(part));
  shortest_pulse = shortest_pulse_of(graph, f, inputs[inputs_of(system, kTime)[0]]);
}

}  // namespace calf::systems
