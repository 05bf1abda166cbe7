#include "core/systems/expressions/derivative.hpp"

#include <algorithm>

namespace calf::expressions {
namespace {

using enum Operation;

constexpr Term kZero = Graph::kZero;
constexpr Term kOne = Graph::kOne;

/// The chain rule, a term at a time.
class Rules {
 public:
  explicit Rules(Graph& graph) : graph_(graph) {}

  /// `slopes` has those of the term's operands.
  Term slope(Term term, const Terms& slopes) {
    const Definition definition = graph_[term];
    const auto [a, b, c] = definition.operands;
    const Term da = slopes[a];
    const Term db = slopes[b];
    if (da == kZero && db == kZero && slopes[c] == kZero) return kZero;
    switch (definition.operation) {
      case add:
      case subtract:
        return of(definition.operation, da, db);
      case multiply:
        return of(add, times(da, b), times(a, db));
      case divide:
        return over(of(subtract, da, times(term, db)), b);
      case power:
        return power_slope(term, a, b, da, db);
      case atan2:
        return of(finite_slope, over(of(subtract, times(da, b), times(a, db)),
                                     of(add, times(a, a), times(b, b))));
      case minimum:
        return of(select, of(at_most, a, b), da, db);
      case maximum:
        return of(select, of(at_most, b, a), da, db);
      case select:
        return of(select, a, db, slopes[c]);
      case table:
        return times(of(table, a, b, kOne), da);
      default:
        return times(outer_slope(definition.operation, term, a), da);
    }
  }

 private:
  Term of(Operation operation, Term a, Term b = kZero, Term c = kZero) {
    return graph_.apply(operation, a, b, c);
  }
  Term times(Term a, Term b) { return of(multiply, a, b); }
  Term over(Term a, Term b) { return a == kZero ? kZero : of(divide, a, b); }

  /// Kept finite, or else `sqrt(max(h, 0))` would have the slope ∞·0 below 0.
  Term steep(Term above, Term below) { return of(finite_slope, over(above, below)); }

  Term power_slope(Term term, Term base, Term exponent, Term by_base, Term by_exponent) {
    const Term lowered = times(exponent, of(power, base, of(subtract, exponent, kOne)));
    const Term first = times(of(finite_slope, lowered), by_base);
    return of(add, first, times(of(finite_slope, times(term, of(log, base))), by_exponent));
  }

  /// f′(a), where `term` is f(a).
  Term outer_slope(Operation function, Term term, Term a) {
    switch (function) {
      case negate:
        return graph_.constant(-1);
      case sin:
        return of(cos, a);
      case cos:
        return of(negate, of(sin, a));
      case tan:
        return of(add, kOne, times(term, term));
      case asin:
        return steep(kOne, of(sqrt, of(subtract, kOne, times(a, a))));
      case acos:
        return of(negate, outer_slope(asin, term, a));
      case atan:
        return over(kOne, of(add, kOne, times(a, a)));
      case sinh:
        return of(cosh, a);
      case cosh:
        return of(sinh, a);
      case tanh:
        return of(subtract, kOne, times(term, term));
      case exp:
        return term;
      case log:
        return steep(kOne, a);
      case sqrt:
        return steep(graph_.constant(0.5), term);
      case abs:
        return of(sign, a);
      case wrap:
        return kOne;
      default:
        return kZero;
    }
  }

  Graph& graph_;
};

}  // namespace

Terms jacobian(Graph& graph, const Terms& results, const Terms& inputs) {
  const Terms order = graph.needed_for(results);
  Terms matrix(results.size() * inputs.size());
  Terms slopes(graph.size(), kZero);
  Rules rules(graph);
  for (std::size_t column = 0; column < inputs.size(); ++column) {
    for (const Term term : order) {
      slopes[term] = term == inputs[column] ? kOne : rules.slope(term, slopes);
    }
    for (std::size_t row = 0; row < results.size(); ++row) {
      matrix[row * inputs.size() + column] = slopes[results[row]];
    }
  }
  return matrix;
}

}  // namespace calf::expressions
