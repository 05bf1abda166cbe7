// Expressions as one graph, in which equal parts are shared and constant parts are worked out.
#pragma once

#include <array>
#include <optional>
#include <unordered_map>

#include <calf/plugin.hpp>

#include "core/systems/expressions/operation.hpp"

namespace calf::expressions {

/// An index into a graph. A term's operands come before it.
using Term = std::uint32_t;
using Terms = std::vector<Term>;

struct Definition {
  Operation operation = Operation::constant;
  std::array<Term, 3> operands{};
  double value = 0;       ///< Of a constant.
  std::size_t input = 0;  ///< Which one, of an input.

  std::span<const Term> used_operands() const {
    return {operands.data(), static_cast<std::size_t>(operand_count(operation))};
  }
};

/// Thrown when a graph or a program outgrows what can be built and run quickly.
struct TooLarge : std::runtime_error {
  TooLarge()
      : std::runtime_error(
            "the equations and their derivatives are too large: the limit is 300000 operations; "
            "simplify the system") {}
};

class Graph {
 public:
  static constexpr Term kZero = 0;
  static constexpr Term kOne = 1;

  /// Without `tables`, looking one up is left open, as the inputs are.
  explicit Graph(Tables tables = {});

  Term constant(double value);
  Term input(std::size_t index);
  Term apply(Operation operation, Term a, Term b = kZero, Term c = kZero);

  /// Copies all of `other`, with `inputs` in the place of its own. Gives each term's copy.
  /// Here and in `values`, any further inputs are 0.
  Terms absorb(const Graph& other, const Terms& inputs);

  std::size_t size() const { return terms_.size(); }
  const Definition& operator[](Term term) const { return terms_[term]; }
  std::optional<double> constant_value(Term term) const;

  /// The terms that `results` need, themselves included, in order.
  Terms needed_for(const Terms& results) const;

  /// The value of every term. It is slow: a Program is for running.
  Numbers values(In inputs, const Tables& tables = {}) const;

  const Tables& tables() const { return tables_; }

 private:
  struct Identity {
    std::size_t operator()(const Definition& term) const;
    bool operator()(const Definition& a, const Definition& b) const;
  };

  Term intern(const Definition& term);
  std::optional<Term> simpler(Operation operation, Term a, Term b, Term c);
  std::optional<Term> simpler_product(Term a, Term b);
  std::optional<Term> simpler_power(Term base, Term exponent);

  Tables tables_;
  std::vector<Definition> terms_;
  std::unordered_map<Definition, Term, Identity, Identity> known_;
};

}  // namespace calf::expressions
