#include "core/systems/expressions/parser.hpp"

#include "core/systems/expressions/functions.hpp"
#include "core/text/words.hpp"

namespace calf::expressions {
namespace {

using enum Operation;

constexpr auto kKeywords = std::to_array<std::string_view>({"and", "or", "not"});

constexpr std::string_view kDividesByAngle =
    "divides by an angle; write (a/b) deg for an angle in degrees, or a/(b deg) if this is meant";
constexpr std::string_view kSplitsNumber =
    "is worked out before the power of ten; write a number like 2e-3, or add brackets";

bool is_pi(std::string_view name) {
  return lower_case(spelled_out(name)) == "pi";
}

bool ends_value(const Token& token) {
  return token.kind != Token::Kind::symbol || token.text == ")";
}

/// Recursive descent, from the loosest operator to the tightest. The precedences are Python's.
class Parser {
 public:
  Parser(std::string_view text, Graph& graph, const Context& context)
      : text_(text), tokens_(tokens_of(text)), graph_(graph), context_(context) {
    mark_operator_words();
  }

  Parsed whole() && {
    parsed_.term = disjunction();
    if (peek().kind != Token::Kind::end) refuse_stray();
    parsed_.is_angle = angles_ > 0;
    return std::move(parsed_);
  }

 private:
  const Token& peek(std::size_t ahead = 0) const {
    return tokens_[std::min(next_ + ahead, tokens_.size() - 1)];
  }
  const Token& last() const { return tokens_[next_ - 1]; }

  bool is_files_own(const Token& name) const {
    return !name.is_qualified && !is_reserved(name.text) && context_.declares(name.text);
  }

  /// Makes symbols of the keywords, and of each `deg` that follows a value.
  void mark_operator_words() {
    for (std::size_t i = 0; i < tokens_.size(); ++i) {
      Token& token = tokens_[i];
      if (token.kind != Token::Kind::name) continue;
      const std::string lower = lower_case(token.text);
      const auto* keyword = std::ranges::find(kKeywords, lower);
      if (keyword != kKeywords.end() && !is_files_own(token)) {
        token = {Token::Kind::symbol, token.span, *keyword};
      } else if ((lower == "deg" || lower == "degrees") && i > 0 && ends_value(tokens_[i - 1])) {
        token = {Token::Kind::symbol, token.span, "°"};
      }
    }
  }

  bool accept(std::string_view symbol) {
    const bool found = peek().kind == Token::Kind::symbol && peek().text == symbol;
    if (found) ++next_;
    return found;
  }

  Span span_from(std::size_t first) const { return {tokens_[first].span.begin, last().span.end}; }

  /// Notes that the text from the token `first` up to here made the term.
  Term noted(std::size_t first, Term term) {
    parsed_.spans.resize(graph_.size() - old_terms_, span_from(first));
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
    const std::size_t angles_before = angles_;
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
      angles_ = angles_before;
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

  /// A `deg` covers the power before it, and after a divisor perhaps the whole quotient. In
  /// `90 deg/2 deg` it never does, as that is a ratio of two angles.
  Term product() {
    const std::size_t first = next_;
    const std::size_t angles_before = angles_;
    Term term = with_any_degrees(first, signed_power());
    while (accept("*") || accept("/")) {
      const Operation operation = last().text == "*" ? multiply : divide;
      const bool is_angle = angles_ > angles_before;
      const std::size_t second = next_;
      const Term numerator = term;
      const Term factor = signed_power();
      const bool has_degrees = operation == divide && peek().text == "°";
      const bool is_quantity = context_.degrees == Degrees::of_quotient;
      if (has_degrees && is_quantity && !is_angle) {
        term = with_any_degrees(first, make(first, divide, term, factor));
        continue;
      }
      if (has_degrees && last().kind != Token::Kind::number) {
        throw Mistake(peek().span,
                      "it is not clear what this covers; write (a/b) deg or a/(b deg)");
      }
      term = make(first, operation, term, with_any_degrees(second, factor));
      if (has_degrees && (is_quantity || !is_angle)) {
        parsed_.doubts.push_back({span_from(first), kDividesByAngle, numerator});
      }
      if (operation == divide && is_at_power_of_ten()) {
        parsed_.doubts.push_back({span_from(first), kSplitsNumber});
      }
    }
    return term;
  }

  /// After the 2 of `2×10⁻³`.
  bool is_at_power_of_ten() const {
    return last().kind == Token::Kind::number && peek().text == "*" &&
           !peek().span.in(text_).ends_with('*') && peek(1).text == "10" && begins_power(peek(2));
  }

  Term with_any_degrees(std::size_t first, Term term) {
    if (!accept("°")) return term;
    ++angles_;
    const Term half_turns = make(first, divide, term, graph_.constant(180));
    return make(first, multiply, half_turns, graph_.constant(std::numbers::pi));
  }

  static bool begins_power(const Token& token) {
    return token.kind == Token::Kind::superscript || token.text == "^";
  }

  Term signed_power() {
    const std::size_t first = next_;
    if (accept("+")) return nested(&Parser::signed_power);
    if (accept("-")) return make(first, negate, nested(&Parser::signed_power));
    if (is_power_of_e()) {
      ++next_;
      return make(first, exp, exponent());
    }
    Term base = primary();
    if (begins_power(peek(1))) base = with_any_degrees(first, base);
    return begins_power(peek()) ? make(first, power, base, exponent()) : base;
  }

  /// In `e^2`, as in a bare `e`, it is as likely an error that was never defined.
  bool is_power_of_e() const {
    return peek().text == "e" && !is_files_own(peek()) && peek(1).text == "^" &&
           peek(2).kind != Token::Kind::number;
  }

  Term exponent() {
    const Token& sign = tokens_[next_++];
    if (sign.kind == Token::Kind::superscript) return graph_.constant(sign.value);
    if (in_exponent_ && (is_matlabs(sign) || is_matlabs(*in_exponent_))) {
      throw Mistake(sign.span,
                    "MATLAB takes a chain of powers from the left, and the lab from the "
                    "right; write (a^b)^c or a^(b^c)");
    }
    const Token* outer = std::exchange(in_exponent_, &sign);
    const Term term = nested(&Parser::signed_power);
    in_exponent_ = outer;
    return term;
  }

  bool is_matlabs(const Token& sign) const { return sign.span.in(text_) == ".^"; }

  /// What stands in brackets, or is an argument.
  Term enclosed() {
    const Token* outer = std::exchange(in_exponent_, nullptr);
    const Term term = nested(&Parser::disjunction);
    in_exponent_ = outer;
    return term;
  }

  Term primary() {
    const std::size_t first = next_;
    const Token& token = peek();
    if (accept("(")) {
      const Term inner = enclosed();
      close(token);
      return inner;
    }
    if (accept("√")) {
      if (peek().text == "(") return call(*own_function("sqrt"));
      throw Mistake(token.span, "it is not clear how far this root reaches; write sqrt(x)");
    }
    if (token.kind != Token::Kind::number && token.kind != Token::Kind::name) {
      refuse_missing_value();
    }
    ++next_;
    return token.kind == Token::Kind::number ? noted(first, graph_.constant(token.value))
                                             : meaning_of(token);
  }

  Term meaning_of(const Token& name) {
    const bool is_called = peek().text == "(";
    if (is_files_own(name)) {
      if (const auto index = context_.table(name.text)) return table_call(name, *index);
      if (is_called) refuse_call_of_value(name);
      if (context_.is_angle(name.text)) ++angles_;
      return context_.look_up(name);
    }
    if (is_pi(name.text)) return noted(next_ - 1, graph_.constant(std::numbers::pi));
    if (name.is_qualified && name.text == "e") {
      return noted(next_ - 1, graph_.constant(std::numbers::e));
    }
    const Function* function = find_function(name.text, name.is_qualified);
    if (function && is_called) return call(*function);
    if (function && (own_function(function->name) || is_before_argument())) refuse_bare(*function);
    if (is_called || name.is_qualified) {
      throw Mistake(name.span, "unknown function " + in_quotes(name.span.in(text_)) + "; " +
                                   function_remedy(name.text));
    }
    return context_.look_up(name);
  }

  /// After the name in `sgn v`, `sech²(x)` or `sech^2(x)`.
  bool is_before_argument() const {
    if (begins_power(peek())) return peek(peek().text == "^" ? 2 : 1).text == "(";
    return peek().kind == Token::Kind::name || peek().kind == Token::Kind::number;
  }

  Term call(const Function& function) {
    const std::size_t first = next_ - 1;
    const std::size_t arity = function.argument_names().size();
    const std::size_t angles_before = angles_;
    const Token& opening = tokens_[next_++];
    Terms given{enclosed()};
    std::optional<std::size_t> suspect;
    while (accept(",")) {
      if (!suspect && splits_number(next_ - 1)) suspect = next_ - 1;
      given.push_back(enclosed());
    }
    close(opening);
    if (suspect && given.size() > arity) refuse_decimal_comma(*suspect);
    if (!function.takes(given.size())) {
      throw Mistake(tokens_[first].span,
                    std::string(function.name) + " has " + std::to_string(given.size()) +
                        (given.size() == 1 ? " argument" : " arguments") + " here, and needs " +
                        std::to_string(arity) + "; " + function.remedy_for(given.size()));
    }
    // The sine of an angle is no angle, but the larger of two is.
    const Operation operation = function.operation;
    if (operation == sin || operation == cos || operation == tan) angles_ = angles_before;
    return noted(first, applied(function, given));
  }

  Term table_call(const Token& name, std::size_t index) {
    const std::size_t first = next_ - 1;
    if (peek().text != "(") {
      throw Mistake(name.span, in_quotes(name.text) + " is a table; write " + excerpt(name.text) +
                                   "(t), or look up any other value in it");
    }
    const std::size_t angles_before = angles_;
    const Token& opening = tokens_[next_++];
    const Term argument = enclosed();
    if (peek().text == "," && !splits_number(next_)) {
      throw Mistake(peek().span, "a table has one argument; remove the others");
    }
    close(opening);
    angles_ = angles_before;
    return make(first, table, argument, graph_.constant(static_cast<double>(index)));
  }

  Term applied(const Function& function, Terms given) {
    if (!function.formula.empty()) {
      const std::vector<std::string_view> names = function.argument_names();
      const auto place_of = [&](std::string_view name) { return std::ranges::find(names, name); };
      const Context arguments{
          [&](std::string_view name) { return place_of(name) != names.end(); },
          [&](const Token& name) { return given[place_of(name.text) - names.begin()]; }};
      const Parsed parsed = parse(function.formula, graph_, arguments);
      if (parsed.is_angle) ++angles_;
      return parsed.term;
    }
    const std::size_t count = given.size();
    given.resize(std::max<std::size_t>(count, 2), Graph::kZero);
    if (function.operation == select) return graph_.apply(select, given[0], given[1], given[2]);
    Term term = graph_.apply(function.operation, given[0], given[1]);
    for (std::size_t i = 2; i < count; ++i) term = graph_.apply(function.operation, term, given[i]);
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
    throw Mistake(
        token.span,
        "an operator is missing before " + in_quotes(token.span.in(text_)) +
            "; write * for a product, as in x/(2*pi), and convert any unit to the system's own");
  }

  [[noreturn]] void refuse_missing_value() const {
    std::string where = " before " + in_quotes(peek().span.in(text_));
    if (peek().kind == Token::Kind::end) where = next_ == 0 ? "" : " at the end";
    throw Mistake(peek().span, "a value is missing" + where + "; write a number or a name");
  }

  /// For `x(1)`, `x(t)` and `m(a + b)`.
  [[noreturn]] void refuse_call_of_value(const Token& name) const {
    const std::string shown = excerpt(name.text);
    std::string remedy = "write " + shown + "*(…) for a product";
    if (peek(2).text == ")" && (all_digits(peek(1).text) || !is_files_own(peek(1)))) {
      remedy += "; a state takes no index and no time, so write its own name alone";
    } else if (find_function(name.text, false)) {
      remedy += ", or rename it to call the function";
    }
    throw Mistake(name.span, in_quotes(name.text) + " is no function; " + remedy);
  }

  /// For `sin x`, `sin²(x)` and `sin^-1(x)`.
  [[noreturn]] void refuse_bare(const Function& function) const {
    std::string remedy = function.usage();
    const Function* inverse = find_function("a" + std::string(function.name), false);
    if (function.operation == exp) {
      remedy += " for e to the power x";
    } else if (inverse && begins_power(peek()) &&
               (peek().value < 0 || peek(1).text == "-" || peek(2).text == "-")) {
      remedy = inverse->usage() + " for its inverse";
    } else if (begins_power(peek())) {
      remedy += ", and the power after the bracket";
    }
    throw Mistake(last().span, in_quotes(last().text) + " is a function; write " + remedy);
  }

  std::string_view text_;
  std::vector<Token> tokens_;
  Graph& graph_;
  const Context& context_;
  Parsed parsed_;
  const Token* in_exponent_ = nullptr;  ///< The sign of the power whose exponent is being read.
  std::size_t angles_ = 0;              ///< How many values were in degrees so far.
  std::size_t old_terms_ = graph_.size();
  std::size_t next_ = 0;
  std::size_t depth_ = 0;
};

}  // namespace

Parsed parse(std::string_view text, Graph& graph, const Context& context) {
  if (text.size() > kLongestExpression) {
    throw Mistake({}, "the expression is too long: the limit is " +
                          std::to_string(kLongestExpression) +
                          " characters; name some parts under `let`");
  }
  return Parser(text, graph, context).whole();
}

bool is_reserved(std::string_view name) {
  return own_function(name) || std::ranges::count(kKeywords, name) > 0 || spelled_out(name) == "pi";
}

}  // namespace calf::expressions
