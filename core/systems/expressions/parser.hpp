#pragma once

#include "core/systems/expressions/graph.hpp"
#include "core/systems/expressions/tokens.hpp"

namespace calf::expressions {

inline constexpr std::size_t kLongestExpression = 10'000;  ///< In bytes.
inline constexpr std::size_t kDeepestExpression = 64;

/// What `a/2 deg` means.
enum class Degrees {
  of_divisor,   ///< a/(2 deg), as in an equation, where it scales an angle.
  of_quotient,  ///< (a/2) deg, as where the expression is a quantity and `deg` its unit.
};

struct Context {
  /// Whether the file has such a name. It then wins over any meaning that is not reserved.
  std::function<bool(std::string_view name)> declares;

  /// Gives a name its meaning, or throws Mistake.
  std::function<Term(const Token& name)> look_up;

  Degrees degrees = Degrees::of_divisor;
};

/// One like `a/2 deg`, whose `deg` was taken for the divisor's.
struct QuotientInDegrees {
  Term numerator;
  Span span;
};

struct Parsed {
  Term term = Graph::kZero;
  std::vector<Span> spans{};  ///< The part of the text that made each new term of the graph.
  std::vector<QuotientInDegrees> quotients{};
};

/// Adds an expression to the graph. Throws Mistake.
Parsed parse(std::string_view text, Graph& graph, const Context& context);

/// Whether a name has the same meaning in every file, like `sin`, `and` or `pi`.
bool is_reserved(std::string_view name);

}  // namespace calf::expressions
