#include "core/systems/expressions/tokens.hpp"

#include <array>
#include <charconv>
#include <optional>

#include "core/text/words.hpp"

namespace calf::expressions {
namespace {

using Spelling = std::pair<std::string_view, std::string_view>;

/// Longer ones come first.
constexpr auto kSymbols = std::to_array<Spelling>(
    {{"...", "..."}, {"**", "^"},  {".^", "^"},  {".*", "*"},  {"./", "/"},  {"~=", "!="},
     {"&&", "and"},  {"||", "or"}, {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="},
     {"+", "+"},     {"-", "-"},   {"*", "*"},   {"/", "/"},   {"^", "^"},   {"(", "("},
     {")", ")"},     {",", ","},   {"<", "<"},   {">", ">"},   {"−", "-"},   {"–", "-"},
     {"‐", "-"},     {"‑", "-"},   {"×", "*"},   {"·", "*"},   {"⋅", "*"},   {"∙", "*"},
     {"∗", "*"},     {"÷", "/"},   {"∕", "/"},   {"⁄", "/"},   {"≤", "<="},  {"≥", ">="},
     {"≠", "!="},    {"⩽", "<="},  {"⩾", ">="},  {"°", "°"},   {"√", "√"}});

constexpr auto kSuperscripts =
    std::to_array<std::string_view>({"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"});

constexpr double kLargestSuperscript = 1e6;

constexpr auto kLibraries =
    std::to_array<std::string_view>({"np.", "numpy.", "math.", "Math.", "jnp.", "torch.", "ca.",
                                     "cs.", "casadi.", "sp.", "sympy.", "std::"});

constexpr auto kSpaces = std::to_array<std::string_view>(
    {" ", "\t", "\n", "\u00A0", "\u2002", "\u2003", "\u2009", "\u200A", "\u200B", "\u202F"});

/// What other languages write, and what to write here.
constexpr auto kForeignSymbols = std::to_array<Spelling>({
    {"&", "write `and`"},
    {"|", "write `or`, or abs(x) for |x|"},
    {"!~", "write (not x), or != to compare"},
    {"=", "write == to compare, and give only the right side of an equation"},
    {"?", "write if(condition, a, b)"},
    {"[]{}", "group with round brackets, and write a state by its name and not by an index"},
    {";", "separate arguments by commas, and write a decimal point"},
    {"%", "write a share as a number like 0.05, and use wrap(x) for an angle"},
    {"'′", "give the derivative a state of its own"},
    {".", "write a number like 0.5, and a name with no prefix"},
    {"\\",
     "write plain text in the place of LaTeX, like a/b and sin(theta), and b/a for MATLAB's a\\b"},
});

constexpr auto kLetterNames = std::to_array<Spelling>(
    {{"α", "alpha"},   {"β", "beta"},   {"γ", "gamma"}, {"δ", "delta"},  {"ε", "epsilon"},
     {"ϵ", "epsilon"}, {"ζ", "zeta"},   {"η", "eta"},   {"θ", "theta"},  {"ϑ", "theta"},
     {"κ", "kappa"},   {"λ", "lambda"}, {"μ", "mu"},    {"µ", "mu"},     {"ν", "nu"},
     {"ξ", "xi"},      {"π", "pi"},     {"ρ", "rho"},   {"σ", "sigma"},  {"τ", "tau"},
     {"φ", "phi"},     {"ϕ", "phi"},    {"χ", "chi"},   {"ψ", "psi"},    {"ω", "omega"},
     {"Γ", "Gamma"},   {"Δ", "Delta"},  {"Θ", "Theta"}, {"Λ", "Lambda"}, {"Σ", "Sigma"},
     {"Φ", "Phi"},     {"Ψ", "Psi"},    {"Ω", "Omega"}, {"ι", "iota"},   {"ℓ", "ell"},
     {"₀", "0"},       {"₁", "1"},      {"₂", "2"},     {"₃", "3"},      {"₄", "4"},
     {"₅", "5"},       {"₆", "6"},      {"₇", "7"},     {"₈", "8"},      {"₉", "9"}});

bool continues_character(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80;
}

std::string_view first_character(std::string_view text) {
  std::size_t length = std::min<std::size_t>(1, text.size());
  while (length < text.size() && continues_character(text[length])) ++length;
  return text.substr(0, length);
}

/// UTF-8 sorts as its code points do.
bool is_letter(std::string_view character) {
  const auto between = [&](std::string_view low, std::string_view high) {
    return character >= low && character <= high;
  };
  if (character == "×" || character == "÷") return false;
  return between("a", "z") || between("A", "Z") || character == "_" || character == "µ" ||
         between("\u00C0", "\u1FFF") || between("₀", "ₜ") || character == "ℓ" ||
         between("\u3040", "\uD7FF") || between("\U0001D400", "\U0001D7CB");
}

std::size_t name_length(std::string_view text) {
  std::size_t length = 0;
  while (length < text.size()) {
    const std::string_view character = first_character(text.substr(length));
    if (!is_letter(character) && (length == 0 || !is_digit(character[0]))) break;
    length += character.size();
  }
  return length;
}

std::size_t space_length(std::string_view text) {
  std::string_view rest = text;
  while (std::ranges::any_of(kSpaces, [&](auto space) { return consume_prefix(rest, space); })) {
  }
  return text.size() - rest.size();
}

/// The length of a number's text, with its exponent, whose sign may be a pasted one.
std::size_t number_length(std::string_view text) {
  const auto digits_end = [&](std::size_t from) {
    return std::min(text.size(), text.find_first_not_of("0123456789", from));
  };
  std::size_t length = digits_end(0);
  if (text.substr(length).starts_with('.')) length = digits_end(length + 1);
  std::string_view rest = text.substr(length);
  if (!consume_prefix(rest, "e") && !consume_prefix(rest, "E")) return length;
  if (!consume_prefix(rest, "-") && !consume_prefix(rest, "−")) consume_prefix(rest, "+");
  return rest.empty() || !is_digit(rest[0]) ? length : digits_end(text.size() - rest.size());
}

Token number_at(std::string_view text, std::size_t begin) {
  Token token{Token::Kind::number, {begin, begin + number_length(text.substr(begin))}};
  token.text = token.span.in(text);
  std::string plain(token.text);
  if (const std::size_t minus = plain.find("−"); minus != std::string::npos) {
    plain.replace(minus, std::string_view("−").size(), "-");
  }
  if (std::from_chars(plain.data(), plain.data() + plain.size(), token.value).ec != std::errc()) {
    throw Mistake(
        token.span,
        in_quotes(token.text) + " is not a finite number; keep its size between 1e-308 and 1e308");
  }
  return token;
}

/// A whole power, like `²` or `⁻¹²`.
std::optional<Token> superscript_at(std::string_view text, std::size_t begin) {
  std::string_view rest = text.substr(begin);
  const bool is_negative = consume_prefix(rest, "⁻");
  std::optional<Token> token;
  for (double size = 0; size < kLargestSuperscript;) {
    const auto* digit = std::ranges::find(kSuperscripts, first_character(rest));
    if (digit == kSuperscripts.end()) break;
    rest.remove_prefix(digit->size());
    size = 10 * size + static_cast<double>(digit - kSuperscripts.begin());
    const Span span{begin, text.size() - rest.size()};
    token = {Token::Kind::superscript, span, span.in(text), is_negative ? -size : size};
  }
  return token;
}

Token token_at(std::string_view text, std::size_t begin) {
  const std::string_view rest = text.substr(begin);
  if (is_digit(rest[0]) || (rest.size() > 1 && rest[0] == '.' && is_digit(rest[1]))) {
    return number_at(text, begin);
  }
  const std::string_view bare = without_library(rest);
  if (const std::size_t length = name_length(bare)) {
    const std::size_t prefix = rest.size() - bare.size();
    return {
        Token::Kind::name, {begin, begin + prefix + length}, bare.substr(0, length), 0, prefix > 0};
  }
  if (const std::optional<Token> power = superscript_at(text, begin)) return *power;
  for (const auto& [written, plain] : kSymbols) {
    if (rest.starts_with(written)) {
      return {Token::Kind::symbol, {begin, begin + written.size()}, plain};
    }
  }
  const std::string_view character = first_character(rest);
  std::string_view remedy = "remove it, or use one of + - * / ^ ( )";
  for (const auto& [symbols, instead] : kForeignSymbols) {
    if (symbols.find(character) != std::string_view::npos) remedy = instead;
  }
  throw Mistake({begin, begin + character.size()},
                in_quotes(character) + " means nothing here; " + std::string(remedy));
}

/// MATLAB goes on to the next line with three dots. Between two operators they stand for terms that
/// a paper has left out.
void drop_continuations(std::vector<Token>& tokens) {
  const auto is_operator = [](const Token& token) {
    return token.kind == Token::Kind::symbol && token.text != "(" && token.text != ")";
  };
  for (std::size_t i = 1; i + 1 < tokens.size(); ++i) {
    if (tokens[i].text == "..." && is_operator(tokens[i - 1]) && is_operator(tokens[i + 1])) {
      throw Mistake(tokens[i].span, "these dots may stand for terms; write every term out");
    }
  }
  std::erase_if(tokens, [](const Token& token) { return token.text == "..."; });
}

}  // namespace

std::vector<Token> tokens_of(std::string_view text) {
  std::vector<Token> tokens;
  for (std::size_t at = space_length(text); at < text.size();) {
    if (trimmed(text.substr(at)) == ";") break;  // The end of a line of MATLAB or C.
    at = tokens.emplace_back(token_at(text, at)).span.end;
    at += space_length(text.substr(at));
  }
  tokens.push_back({.span = {text.size(), text.size()}});
  drop_continuations(tokens);
  return tokens;
}

bool is_name(std::string_view text) {
  return !text.empty() && name_length(text) == text.size();
}

std::string_view without_library(std::string_view text) {
  for (const std::string_view library : kLibraries) {
    const bool has_it = text.starts_with(library) && name_length(text.substr(library.size())) > 0;
    if (has_it) return text.substr(library.size());
  }
  return text;
}

std::string spelled_out(std::string_view name) {
  if (std::ranges::none_of(name, continues_character)) return std::string(name);
  std::string spelled;
  while (!name.empty()) {
    const std::string_view character = first_character(name);
    const auto* known = std::ranges::find(kLetterNames, character, &Spelling::first);
    spelled += known == kLetterNames.end() ? character : known->second;
    name.remove_prefix(character.size());
  }
  return spelled;
}

std::string place_in(std::string_view text, Span span) {
  constexpr std::size_t kShown = 70;
  const std::string_view before = text.substr(0, span.begin);
  const std::size_t column = before.size() - std::ranges::count_if(before, continues_character) + 1;
  std::size_t from = text.size() > kShown && span.begin > kShown / 2 ? span.begin - kShown / 2 : 0;
  while (from > 0 && continues_character(text[from])) --from;
  return "at character " + std::to_string(column) + " of '" + (from > 0 ? "…" : "") +
         excerpt(text.substr(from), kShown) + "'";
}

}  // namespace calf::expressions
