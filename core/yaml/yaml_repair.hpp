// Finds the human cause behind a parser's complaint.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace calf {

inline constexpr std::string_view kEndlessQuote = "a quotation mark is never closed; close it";

struct SyntaxFault {
  int line;
  std::string message;
};

struct RepairedYaml {
  std::string text;  ///< With the same lines.
  std::vector<SyntaxFault> faults;
};

/// With the same lines, but without spaces at their ends, and with ordinary spaces for the no-break
/// ones that a web page or a word processor puts before and after a key.
std::string with_plain_margins(std::string_view text);

/// yaml-cpp ends a plain scalar in brackets at any `?`. This puts a byte that UTF-8 never has in
/// place of each one that does not mark a key.
std::string with_question_marks_masked(std::string text);
std::string unmasked(std::string text);

/// The value of a scalar, in which yaml-cpp gives `\_` and `\N` as Latin-1 bytes.
std::string with_escapes_in_utf8(std::string_view value);

/// For text that failed to parse at `failed_line`: rewrites what is valid but beyond yaml-cpp, and
/// mends and reports tabs, so that the file's other problems can be found as well.
RepairedYaml repair_yaml(std::string_view text, int failed_line);

SyntaxFault explain_syntax_error(std::string_view text, int line, const std::string& complaint);

/// Whether a scalar's text opens a quotation that never ends. yaml-cpp would take the rest of the
/// file for its value.
bool opens_endless_quote(std::string_view from_scalar);

}  // namespace calf
