#include "core/systems/equations.hpp"

#include "core/systems/expressions/derivative.hpp"

namespace calf::systems {

Equations::Equations(const System& system, In parameters, double period) {
  using enum expressions::Operation;
  Graph graph;
  Terms states;
  Terms actions;
  Terms targets;
  // No program needs both the action and the target, so they share the place after the state.
  const std::size_t size = system.states.size();
  for (std::size_t i = 0; i < size; ++i) {
    states.push_back(graph.input(i));
    targets.push_back(graph.input(size + i));
  }
  for (std::size_t a = 0; a < system.actions.size(); ++a) actions.push_back(graph.input(size + a));
  const auto append = [](Terms& to, const Terms& more) {
    to.insert(to.end(), more.begin(), more.end());
  };
  Terms inputs = states;
  append(inputs, actions);
  append(inputs, targets);
  for (const double value : parameters) inputs.push_back(graph.constant(value));

  const Terms copies = graph.absorb(system.graph, inputs);
  const auto copied = [&](Terms terms) {
    for (Term& term : terms) term = copies[term];
    return terms;
  };
  Terms drawn;
  for (const Shape& shape : system.shapes) append(drawn, shape.numbers);
  nominal = Program(graph, copied(system.nominal), 2 * size);
  lyapunov = Program(graph, copied(system.lyapunov), 2 * size);
  trail = Program(graph, copied(system.trail), 2 * size);
  shapes = Program(graph, copied(drawn), 2 * size);

  Terms f = copied(system.motion);
  if (system.is_discrete) {
    next = Program(graph, f, system.first_target());
    for (std::size_t i = 0; i < size; ++i) {
      f[i] = graph.apply(divide, graph.apply(subtract, f[i], states[i]), graph.constant(period));
    }
  }
  rates = Program(graph, f, system.first_target());
  Terms all = f;
  append(all, expressions::jacobian(graph, f, states));
  append(all, expressions::jacobian(graph, f, actions));
  rates_and_slopes = Program(graph, all, system.first_target());
}

}  // namespace calf::systems
