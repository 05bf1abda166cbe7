// An expression's text as words, with pasted symbols in their plain spelling.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace calf::expressions {

/// Bytes of an expression's text.
struct Span {
  std::size_t begin = 0;
  std::size_t end = 0;

  std::string_view in(std::string_view text) const { return text.substr(begin, end - begin); }
};

/// `what()` has the cause, and then the remedy.
struct Mistake : std::runtime_error {
  Mistake(Span where, const std::string& message) : std::runtime_error(message), span(where) {}
  Span span;
};

struct Token {
  enum class Kind { number, name, symbol, superscript, end };

  Kind kind = Kind::end;
  Span span{};
  std::string_view text{};    ///< A symbol's is plain: `-` for `−`, and `^` for `**`.
  double value = 0;           ///< Of a number, or of a superscript like `⁻³`.
  bool is_qualified = false;  ///< A name that had a library's prefix, which `text` leaves out.
};

/// The last one is `end`. Throws Mistake.
std::vector<Token> tokens_of(std::string_view text);

/// Whether the text is one name: letters of any alphabet, digits and `_`, with no digit first.
bool is_name(std::string_view text);

/// `sin` for `np.sin`, and so for the other libraries that people paste from.
std::string_view without_library(std::string_view text);

/// `theta` for `θ` and `omega1` for `ω₁`, so that either spelling finds the other.
std::string spelled_out(std::string_view name);

/// As `at character 7 of '…'`, showing the part of a long text that matters.
std::string place_in(std::string_view text, Span span);

}  // namespace calf::expressions
