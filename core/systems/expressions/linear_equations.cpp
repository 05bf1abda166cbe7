#include "core/systems/expressions/linear_equations.hpp"

#include <algorithm>

namespace calf::expressions {
namespace {

using enum Operation;

/// Threshold pivoting: a row gives way only to one whose pivot is this many times as large. A mass
/// matrix then keeps its order, and its enclosures meet no branch that they cannot decide.
constexpr double kBetterPivot = 100;

class Elimination {
 public:
  Elimination(Graph& graph, const Terms& matrix, const Terms& right_sides)
      : graph_(graph), size_(right_sides.size()) {
    for (std::size_t i = 0; i < size_; ++i) {
      const auto entries = std::span(matrix).subspan(i * size_, size_);
      Term scale = Graph::kZero;
      for (const Term entry : entries) scale = of(add, scale, of(abs, entry));
      Terms& row = rows_.emplace_back(entries.begin(), entries.end());
      row.insert(row.end(), {right_sides[i], scale});
    }
  }

  Terms solution() && {
    for (std::size_t k = 0; k < size_; ++k) {
      choose_pivot(k);
      for (std::size_t i = k + 1; i < size_; ++i) eliminate(k, rows_[i]);
    }
    Terms z(size_);
    for (std::size_t k = size_; k-- > 0;) {
      Term rest = rows_[k][size_];
      for (std::size_t j = k + 1; j < size_; ++j) {
        rest = of(subtract, rest, of(multiply, rows_[k][j], z[j]));
      }
      z[k] = of(divide, rest, rows_[k][k]);
    }
    return z;
  }

 private:
  Term of(Operation operation, Term a, Term b = Graph::kZero, Term c = Graph::kZero) {
    return graph_.apply(operation, a, b, c);
  }

  /// Pivots are compared as shares of their rows' scales, so an equation's unit does not matter.
  void choose_pivot(std::size_t k) {
    Terms& top = rows_[k];
    for (Terms& row : std::span(rows_).subspan(k + 1)) {
      if (row[k] == Graph::kZero) continue;
      if (top[k] == Graph::kZero) {
        std::swap(top, row);
        continue;
      }
      const Term held = of(multiply, of(abs, top[k]), row.back());
      const Term offered = of(multiply, of(abs, row[k]), top.back());
      const Term swaps = of(less, of(multiply, graph_.constant(kBetterPivot), held), offered);
      for (std::size_t j = k; j < top.size(); ++j) {
        const Term upper = top[j];
        top[j] = of(select, swaps, row[j], upper);
        row[j] = of(select, swaps, upper, row[j]);
      }
    }
  }

  void eliminate(std::size_t k, Terms& row) {
    if (row[k] == Graph::kZero) return;
    const Term factor = of(divide, row[k], rows_[k][k]);
    for (std::size_t j = k + 1; j <= size_; ++j) {
      row[j] = of(subtract, row[j], of(multiply, factor, rows_[k][j]));
    }
  }

  Graph& graph_;
  std::size_t size_;
  std::vector<Terms> rows_;  ///< Each has its entries, its right side, and then its scale.
};

/// The flags say which operands vary with the unknowns. At least one does.
bool stays_linear(Operation operation, bool first, bool second) {
  switch (operation) {
    case negate:
    case add:
    case subtract:
      return true;
    case multiply:
      return !first || !second;
    case divide:
      return !second;
    case select:
      return !first;
    default:
      return false;
  }
}

}  // namespace

std::optional<Term> nonlinear_part(const Graph& graph, Term result, const Terms& unknowns) {
  std::vector<bool> varies(graph.size());
  for (const Term unknown : unknowns) varies[unknown] = true;
  for (const Term term : graph.needed_for({result})) {
    const auto [a, b, c] = graph[term].operands;
    if (!varies[a] && !varies[b] && !varies[c]) continue;
    if (!stays_linear(graph[term].operation, varies[a], varies[b])) return term;
    varies[term] = true;
  }
  return std::nullopt;
}

Terms solution_of(Graph& graph, const Terms& matrix, const Terms& right_sides) {
  return Elimination(graph, matrix, right_sides).solution();
}

}  // namespace calf::expressions
