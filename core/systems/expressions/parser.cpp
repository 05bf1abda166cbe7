#include "core/systems/expressions/parser.hpp"

#include "core/text/words.hpp"

namespace calf::expressions {
namespace {

using enum Operation;

struct Function {
  std::string_view name;
  Operation operation;
  std::size_t arity = 1;
  std::string_view arguments = "x";

  bool takes(std::size_t count) const {
    return count == arity || (count > arity && (name == "min" || name == "max"));
  }
  std::string usage() const { return std::string(name) + "(" + std::string(arguments) + ")"; }
};

constexpr auto kFunctions = std::to_array<Function>({
    {"sin", sin},
    {"cos", cos},
    {"tan", tan},
    {"asin", asin},
    {"acos", acos},
    {"atan", atan},
    {"atan2", atan2, 2, "y, x"},
    {"sinh", sinh},
    {"cosh", cosh},
    {"tanh", tanh},
    {"exp", exp},
    {"log", log},
    {"sqrt", sqrt},
    {"abs", abs},
    {"sign", sign},
    {"min", minimum, 2, "a, b"},
    {"max", maximum, 2, "a, b"},
    {"clip", maximum, 3, "x, low, high"},
    {"wrap", wrap},
    {"if", select, 3, "condition, a, b"},
});

const Function* function_named(std::string_view name) {
  const auto* found = std::ranges::find(kFunctions, lower_case(name), &Function::name);
  return found == kFunctions.end() ? nullptr : found;
}

std::string function_suggestion(std::string_view name) {
  if (name == "ln") return "did you mean 'log'?";
  if (name == "pow") return "write a^b";
  std::vector<std::string> names;
  names.reserve(kFunctions.size());
  for (const Function& function : kFunctions) names.emplace_back(function.name);
  return suggestion(name, names);
}

bool is_keyword(std::string_view name) {
  const std::string lower = lower_case(name);
  return lower == "and" || lower == "or" || lower == "not";
}

bool is_pi(std::string_view name) {
  return spelled_out(name) == "pi" || name == "PI" || name == "Pi";
}

/// Recursive descent, from the loosest operator to the tightest. The precedences are Python's.
class Parser {
 public:
  Parser(std::string_view text, Graph& graph, const Lookup& lookup, std::vector<Span>& spans)
      : text_(text), tokens_(tokens_of(text)), graph_(graph), lookup_(lookup), spans_(spans) {}

  Term whole() {
    const Term term = disjunction();
    if (peek().kind != Token::Kind::end) refuse_stray();
    return term;
  }

 private:
  const Token& peek() const { return tokens_[next_]; }
  const Token& last() const { return tokens_[next_ - 1]; }

  bool accept(std::string_view word) {
    const bool found = lower_case(peek().text) == word;
    if (found) ++next_;
    return found;
  }

  /// Notes that the text from the token `first` up to here made the term.
  Term noted(std::size_t first, Term term) {
    spans_.resize(graph_.size() - old_terms_, {tokens_[first].span.begin, last().span.end});
    return term;
  }

  Term make(std::size_t first, Operation operation, Term a, Term b = Graph::kZero) {
    return noted(first, graph_.apply(operation, a, b));
  }

  Term nested(Term (Parser::*rule)()) {
    if (++depth_ > kDeepestExpression) {
      throw Mistake(last().span, "the nesting is too deep: the limit is " +
                                     std::to_string(kDeepestExpression) +
                                     " levels; name some parts under `let`");
    }
    const Term term = (this->*rule)();
    --depth_;
    return term;
  }

  Term disjunction() {
    const std::size_t first = next_;
    Term term = conjunction();
    while (accept("or")) term = make(first, either, term, conjunction());
    return term;
  }

  Term conjunction() {
    const std::size_t first = next_;
    Term term = negation();
    while (accept("and")) term = make(first, both, term, negation());
    return term;
  }

  Term negation() {
    const std::size_t first = next_;
    return accept("not") ? make(first, equal, nested(&Parser::negation)) : comparison();
  }

  /// `a < b < c` is `a < b and b < c`.
  Term comparison() {
    const std::size_t first = next_;
    Term left = sum();
    std::optional<Term> all;
    while (accept("<") || accept("<=") || accept(">") || accept(">=") || accept("==") ||
           accept("!=")) {
      const std::string_view symbol = last().text;
      const Term right = sum();
      Operation operation = symbol.ends_with('=') ? at_most : less;
      if (symbol == "==") operation = equal;
      if (symbol == "!=") operation = unequal;
      const bool reversed = symbol.starts_with('>');
      const Term holds = make(first, operation, reversed ? right : left, reversed ? left : right);
      all = all ? make(first, both, *all, holds) : holds;
      left = right;
    }
    return all.value_or(left);
  }

  Term sum() {
    const std::size_t first = next_;
    Term term = product();
    while (accept("+") || accept("-")) {
      const Operation operation = last().text == "+" ? add : subtract;
      term = make(first, operation, term, product());
    }
    return term;
  }

  Term product() {
    const std::size_t first = next_;
    Term term = signed_power();
    while (accept("*") || accept("/")) {
      const Operation operation = last().text == "*" ? multiply : divide;
      term = make(first, operation, term, signed_power());
    }
    return term;
  }

  Term signed_power() {
    const std::size_t first = next_;
    if (accept("+")) return nested(&Parser::signed_power);
    if (accept("-")) return make(first, negate, nested(&Parser::signed_power));
    const Term base = primary();
    if (accept("²") || accept("³")) {
      return make(first, power, base, graph_.constant(last().text == "²" ? 2 : 3));
    }
    return accept("^") ? make(first, power, base, nested(&Parser::signed_power)) : base;
  }

  Term primary() {
    const std::size_t first = next_;
    const Token& token = peek();
    if (accept("(")) {
      const Term inner = nested(&Parser::disjunction);
      close(token);
      return inner;
    }
    const bool is_value = token.kind == Token::Kind::number ||
                          (token.kind == Token::Kind::name && !is_keyword(token.text));
    if (!is_value) refuse_missing_value();
    ++next_;
    if (token.kind == Token::Kind::number) return noted(first, graph_.constant(token.value));
    if (is_pi(token.text)) return noted(first, graph_.constant(std::numbers::pi));
    if (const Function* function = function_named(token.text)) return call(*function);
    if (peek().text == "(") refuse_call(token);
    return lookup_(token);
  }

  Term call(const Function& function) {
    const std::size_t first = next_ - 1;
    const Token& opening = peek();
    if (!accept("(")) {
      throw Mistake(last().span,
                    in_quotes(last().text) + " is a function; write " + function.usage());
    }
    Terms given{nested(&Parser::disjunction)};
    std::optional<std::size_t> suspect;
    while (accept(",")) {
      if (!suspect && splits_number(next_ - 1)) suspect = next_ - 1;
      given.push_back(nested(&Parser::disjunction));
    }
    close(opening);
    if (suspect && given.size() > function.arity) refuse_decimal_comma(*suspect);
    if (!function.takes(given.size())) {
      throw Mistake(tokens_[first].span,
                    std::string(function.name) + " has " + std::to_string(given.size()) +
                        (given.size() == 1 ? " argument" : " arguments") + " here, and needs " +
                        std::to_string(function.arity) + "; write " + function.usage());
    }
    if (function.arity == 1) return make(first, function.operation, given[0]);
    if (function.name == "if") {
      return noted(first, graph_.apply(select, given[0], given[1], given[2]));
    }
    Term term = make(first, function.operation, given[0], given[1]);
    if (function.name == "clip") return make(first, minimum, term, given[2]);
    for (const Term more : std::span(given).subspan(2)) {
      term = make(first, function.operation, term, more);
    }
    return term;
  }

  void close(const Token& opening) {
    if (accept(")")) return;
    if (peek().kind != Token::Kind::end) refuse_stray();
    throw Mistake(opening.span, "this bracket is never closed; add a ')'");
  }

  bool splits_number(std::size_t comma) const {
    const Token& before = tokens_[comma - 1];
    const Token& after = tokens_[comma + 1];
    return all_digits(before.text) && after.kind == Token::Kind::number &&
           before.span.end + 1 == after.span.begin && after.text.find('.') == std::string::npos;
  }

  [[noreturn]] void refuse_decimal_comma(std::size_t comma) const {
    const Token& before = tokens_[comma - 1];
    const Token& after = tokens_[comma + 1];
    const Span number{before.span.begin, after.span.end};
    throw Mistake(number, in_quotes(number.in(text_)) + " has a decimal comma; write " +
                              excerpt(before.text) + "." + excerpt(after.text) + " with a point");
  }

  /// For a token that follows a whole value, and does not go on with it.
  [[noreturn]] void refuse_stray() const {
    const Token& token = peek();
    if (token.text == ")") {
      throw Mistake(token.span, "this bracket was never opened; remove it, or add a '('");
    }
    if (token.text == ",") {
      if (splits_number(next_)) refuse_decimal_comma(next_);
      throw Mistake(token.span, "a comma belongs between a function's arguments; remove it");
    }
    if (token.text == "if") {
      throw Mistake(token.span, "`if` is a function here; write if(condition, a, b)");
    }
    throw Mistake(token.span, "an operator is missing before " + in_quotes(token.span.in(text_)) +
                                  "; write * for a product, and leave out any unit");
  }

  [[noreturn]] void refuse_missing_value() const {
    std::string where = " before " + in_quotes(peek().span.in(text_));
    if (peek().kind == Token::Kind::end) where = next_ == 0 ? "" : " at the end";
    throw Mistake(peek().span, "a value is missing" + where + "; write a number or a name");
  }

  [[noreturn]] void refuse_call(const Token& name) const {
    try {
      lookup_(name);
    } catch (const Mistake&) {
      throw Mistake(name.span, "unknown function " + in_quotes(name.text) + "; " +
                                   function_suggestion(name.text));
    }
    throw Mistake(name.span, in_quotes(name.text) + " is no function; write " + excerpt(name.text) +
                                 "*(…) for a product");
  }

  std::string_view text_;
  std::vector<Token> tokens_;
  Graph& graph_;
  const Lookup& lookup_;
  std::vector<Span>& spans_;
  std::size_t old_terms_ = graph_.size();
  std::size_t next_ = 0;
  std::size_t depth_ = 0;
};

}  // namespace

Term parse(std::string_view text, Graph& graph, const Lookup& lookup, std::vector<Span>& spans) {
  if (text.size() > kLongestExpression) {
    throw Mistake({}, "the expression is too long: the limit is " +
                          std::to_string(kLongestExpression) +
                          " characters; name some parts under `let`");
  }
  spans.clear();
  return Parser(text, graph, lookup, spans).whole();
}

bool is_reserved(std::string_view name) {
  return function_named(name) || is_keyword(name) || is_pi(name);
}

}  // namespace calf::expressions
