#pragma once

#include "core/systems/expressions/graph.hpp"
#include "core/systems/expressions/tokens.hpp"

namespace calf::expressions {

inline constexpr std::size_t kLongestExpression = 10'000;  ///< In bytes.
inline constexpr std::size_t kDeepestExpression = 64;

/// Gives a name its meaning, or throws Mistake.
using Lookup = std::function<Term(const Token& name)>;

/// Adds an expression to the graph. `spans` gets the part of the text that made each new
/// term. Throws Mistake.
Term parse(std::string_view text, Graph& graph, const Lookup& lookup, std::vector<Span>& spans);

/// Whether a name already has a meaning in every expression, like `sin`, `and` or `pi`.
bool is_reserved(std::string_view name);

}  // namespace calf::expressions
