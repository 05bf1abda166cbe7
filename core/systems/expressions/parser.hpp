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

  /// Whether such a name is known to be an angle.
  std::function<bool(std::string_view name)> is_angle = [](std::string_view) { return false; };

  /// Which of the graph's tables has such a name, if any.
  std::function<std::optional<std::size_t>(std::string_view name)> table = [](std::string_view) {
    return std::nullopt;
  };
};

/// A part that is valid, but may well have been meant otherwise.
struct Doubt {
  Span span;
  std::string_view words;              ///< What follows the part, in a warning.
  Term unless_varying = Graph::kZero;  ///< There is no doubt if this varies during a run.
};

struct Parsed {
  Term term = Graph::kZero;
  std::vector<Span> spans{};  ///< The part of the text that made each new term of the graph.
  std::vector<Doubt> doubts{};
  bool is_angle = false;  ///< It has a value in degrees, other than in a condition or a sine.
};

/// Adds an expression to the graph. Throws Mistake.
Parsed parse(std::string_view text, Graph& graph, const Context& context);

/// Whether a name has the same meaning in every file, like `sin`, `and` or `pi`.
bool is_reserved(std::string_view name);

}  // namespace calf::expressions
