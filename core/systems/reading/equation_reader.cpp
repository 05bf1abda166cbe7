#include "core/systems/reading/equation_reader.hpp"

#include "core/systems/expressions/derivative.hpp"
#include "core/systems/expressions/linear_equations.hpp"
#include "core/systems/reading/matrix_reader.hpp"
#include "core/text/words.hpp"

namespace calf::systems {
namespace {

using enum expressions::Operation;

constexpr Inputs kAllowed = kAnything & ~kTarget;

/// The `=` signs outside brackets, or the `==` that MATLAB and SymPy write for them.
std::vector<expressions::Span> equals_signs(std::string_view text) {
  std::vector<expressions::Span> signs;
  int depth = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '(') ++depth;
    if (text[at] == ')') --depth;
    if (text[at] != '=' || (at > 0 && std::string_view("<>!~=").find(text[at - 1]) < text.npos)) {
      continue;
    }
    const bool is_double = text.substr(at).starts_with("==");
    if (!is_double || depth == 0) signs.push_back({at, at + (is_double ? 2 : 1)});
  }
  return signs;
}

class EquationReader {
 public:
  EquationReader(const Sections& file, const Terms& unknowns) : file_(file), unknowns_(unknowns) {}

  void read(const Node& equations) {
    equations.is_map() ? read_matrix(equations) : read_list(equations);
    if (scope_.problems().count() > 0) return;
    for (std::size_t i = 0; i < residuals_.size(); ++i) require_linear(i);
    if (scope_.problems().count() > 0) return;

    // The residual is A·z − b, so its slopes are A, and at z = 0 it is −b.
    const std::size_t written_terms = graph_.size();
    const Terms at_zero = scope_.substituted(unknowns_, Terms(unknowns_.size()), written_terms);
    Terms right_sides;
    for (std::size_t i = 0; i < residuals_.size(); ++i) {
      const Terms row = expressions::jacobian(graph_, {residuals_[i]}, unknowns_);
      solved_.matrix.insert(solved_.matrix.end(), row.begin(), row.end());
      right_sides.push_back(graph_.apply(negate, at_zero[residuals_[i]]));
      scope_.credit_new_terms(sources_[i], "equations");
      solved_.places.push_back(sources_[i].place);
    }
    solved_.first_term = static_cast<Term>(graph_.size());
    const Terms solution = expressions::solution_of(graph_, solved_.matrix, right_sides);
    solved_.end_term = static_cast<Term>(graph_.size());
    scope_.credit_new_terms({.text = joined(solved_.names), .place = equations.place}, "equations");
    scope_.redefine(scope_.substituted(unknowns_, solution, written_terms));
  }

 private:
  void add_equation(Term left, Term right, Node source) {
    residuals_.push_back(graph_.apply(subtract, left, right));
    scope_.credit_new_terms(source, "equations");
    sources_.push_back(std::move(source));
  }

  void read_list(const Node& equations) {
    const std::vector<Node> list =
        equations.is_scalar() ? std::vector{equations} : equations.children;
    if (list.size() != unknowns_.size()) {
      return file_.refuse(equations, "equations",
                          "the number of equations is " + std::to_string(list.size()) +
                              ", and of unknowns " + std::to_string(unknowns_.size()) +
                              "; write one equation for each of " + excerpt(joined(solved_.names)));
    }
    for (const Node& equation : list) {
      const std::vector<expressions::Span> signs = equals_signs(equation.text);
      if (signs.size() != 1) {
        file_.refuse(equation, "equations",
                     "an equation has two sides; write one `=` in it, as in m*a = force");
        continue;
      }
      const auto side = [&](std::size_t from, std::size_t count) {
        Node node = equation;
        node.text = trimmed(std::string_view(equation.text).substr(from, count));
        return scope_.read(node, "equations", kAllowed).term;
      };
      const Term left = side(0, signs[0].begin);
      add_equation(left, side(signs[0].end, std::string::npos), equation);
    }
  }

  void read_matrix(const Node& equations) {
    const Node map = file_.details(equations, "equations", {"matrix", "equals"});
    if (!map.find("matrix") || !map.find("equals")) {
      return file_.refuse(equations, "equations",
                          "write a list of equations, or else `matrix: [[a, b], [c, d]]`, which "
                          "multiplies the unknowns, and `equals: [e, f]`");
    }
    const Names& names = solved_.names;
    const auto matrix =
        matrix_entries(file_, *map.find("matrix"), "equations.matrix", names, names);
    const auto right =
        matrix_entries(file_, *map.find("equals"), "equations.equals", names, {"the right side"});
    if (matrix.empty() || right.empty()) return;
    for (std::size_t i = 0; i < names.size(); ++i) {
      Term left = Graph::kZero;
      Names parts;
      for (const Node& entry : std::span(matrix).subspan(i * names.size(), names.size())) {
        const Term factor = scope_.read(entry, "equations.matrix", kAllowed).term;
        left = graph_.apply(add, left, graph_.apply(multiply, factor, unknowns_[parts.size()]));
        parts.push_back("(" + entry.text + ")*" + names[parts.size()]);
        scope_.credit_new_terms({.text = parts.back(), .place = entry.place}, "equations.matrix");
      }
      add_equation(left, scope_.read(right[i], "equations.equals", kAllowed).term,
                   {.text = joined(parts, " + "), .place = matrix[i * names.size()].place});
    }
  }

  void require_linear(std::size_t equation) {
    const auto part = expressions::nonlinear_part(graph_, residuals_[equation], unknowns_);
    if (!part) return;
    const Origin& origin = file_.system.origins[*part];
    const Written& written = file_.system.written[origin.expression];
    const bool is_elsewhere = !written.key.starts_with("equations");
    file_.refuse(sources_[equation], "equations",
                 in_quotes(origin.span.in(written.text)) +
                     (is_elsewhere ? " in " + written.key : "") +
                     " is not linear in the unknowns; multiply each unknown only by what is known, "
                     "or solve for it by hand under `let`");
  }

  const Sections& file_;
  const Terms& unknowns_;
  Scope& scope_ = file_.scope;
  Graph& graph_ = scope_.graph();
  Unknowns& solved_ = file_.system.unknowns;
  Terms residuals_;            ///< The left side less the right, of each equation.
  std::vector<Node> sources_;  ///< How each is written.
};

}  // namespace

Terms declare_unknowns(const Sections& file) {
  System& system = file.system;
  const Node* written = file.root.find("unknowns");
  const Node names = written && written->is_scalar()
                         ? Node{.children = {{.key = written->text, .place = written->place}}}
                         : file.section("unknowns", kMaxDimension, "[a, b]");
  Terms unknowns;
  for (const Node& name : names.children) {
    if (name.kind != Node::Kind::nothing) {
      file.refuse(name, "unknowns", "an unknown is only a name; write a list like [a, b]");
    }
    unknowns.push_back(
        system.graph.input(system.first_parameter() + system.parameters.size() + unknowns.size()));
    file.scope.declare(name.key, name, "unknowns", "an unknown");
    file.scope.define(name.key, {unknowns.back()});
    system.unknowns.names.push_back(name.key);
  }
  return unknowns;
}

void solve_unknowns(const Sections& file, const Terms& unknowns) {
  if (!file.root.find("unknowns") && !file.root.find("equations")) return;
  const bool has_unknowns = file.require("unknowns", "[a]") && !unknowns.empty();
  const Node* equations = file.require("equations", "[m*a = force]");
  if (has_unknowns && equations) EquationReader(file, unknowns).read(*equations);
}

}  // namespace calf::systems
