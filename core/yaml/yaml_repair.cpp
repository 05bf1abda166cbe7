#include "core/yaml/yaml_repair.hpp"

#include <bit>
#include <charconv>
#include <optional>

#include "core/text/words.hpp"

namespace calf {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;
constexpr char kMask = '\xF8';

bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != kNowhere;
}

/// The ten bits in an escape such as `\ud83d`, if it is a surrogate from `first` on.
std::optional<unsigned> surrogate_bits(std::string_view text, unsigned first) {
  unsigned code = 0;
  if (text.size() < 6 || !text.starts_with("\\u")) return std::nullopt;
  std::from_chars(text.data() + 2, text.data() + 6, code, 16);
  return code >= first && code < first + 0x400 ? std::optional(code - first) : std::nullopt;
}

/// JSON writes an emoji as two escapes, and YAML as one.
std::string with_surrogates_joined(std::string_view line) {
  std::string text;
  while (!line.empty()) {
    const auto high = surrogate_bits(line, 0xD800);
    const auto low = high ? surrogate_bits(line.substr(6), 0xDC00) : std::nullopt;
    if (low) {
      const unsigned code = 0x10000 + (*high << 10U) + *low;
      text += "\\U";
      for (int shift = 28; shift >= 0; shift -= 4) text += "0123456789ABCDEF"[(code >> shift) % 16];
    }
    const std::size_t length =
        low ? 12 : std::min<std::size_t>(line[0] == '\\' ? 2 : 1, line.size());
    if (!low) text += line.substr(0, length);
    line.remove_prefix(length);
  }
  return text;
}

std::string_view indentation(std::string_view line) {
  return line.substr(0, line.find_first_not_of(" \t"));
}

/// The line of the last bracket that is still open at the end of `last_line`.
int line_of_open_bracket(const std::vector<std::string_view>& lines, int last_line) {
  std::vector<int> open;
  for (int number = 1; number <= last_line; ++number) {
    const std::string_view line = lines[number - 1];
    for (const char letter : line.substr(0, line.find('#'))) {
      if (letter == '[' || letter == '{') open.push_back(number);
      if ((letter == ']' || letter == '}') && !open.empty()) open.pop_back();
    }
  }
  return open.empty() ? last_line : open.back();
}

std::string remedy_for(std::string_view complaint, std::string_view line) {
  if (contains(line, "\u00A0")) return "this line has a no-break space; retype its spaces";
  if (line.starts_with("```")) return "remove the lines of backquotes, which are Markdown";
  if (contains(complaint, "flow end")) return "check that the brackets and braces pair up";
  if (contains(complaint, "escape") || contains(complaint, "hex")) {
    return "a backslash in double quotes starts an escape; use single quotes";
  }
  if (contains(complaint, "anchor") || contains(complaint, "alias")) {
    return "define `&name` before `*name`, and quote any text that starts with * or &";
  }
  return "check the indentation here and on the line above, put a space after each key's colon, "
         "and quote any text that holds a colon";
}

}  // namespace

std::string with_plain_margins(std::string_view text) {
  std::string plain;
  for (std::string_view line : split(text, '\n')) {
    while (consume_prefix(line, " ") || consume_prefix(line, "\u00A0")) plain += ' ';
    const std::size_t key_end = line.find_first_of(":\"'#[{");
    if (key_end != kNowhere && line.substr(key_end).starts_with(":\u00A0")) {
      plain.append(line.substr(0, key_end)).append(": ");
      line.remove_prefix(key_end + std::string_view(":\u00A0").size());
    }
    const std::string_view bare = line.substr(0, line.find_last_not_of(" \t") + 1);
    plain.append(bare.ends_with('\\') ? line : bare).append("\n");  // `\ ` is an escaped space.
  }
  plain.pop_back();
  return plain;
}

std::string with_question_marks_masked(std::string text) {
  bool key_may_start = true;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char letter = text[i];
    const bool stands_alone = i + 1 == text.size() || contains(" \t\n", {&text[i + 1], 1});
    const bool is_indicator = key_may_start && stands_alone && contains("?-:", {&letter, 1});
    if (letter == '?' && !is_indicator) text[i] = kMask;
    if (letter != ' ' && letter != '\t')
      key_may_start = is_indicator || contains("\n{[,", {&letter, 1});
  }
  return text;
}

std::string unmasked(std::string text) {
  std::ranges::replace(text, kMask, '?');
  return text;
}

std::string with_escapes_in_utf8(std::string_view value) {
  std::string text;
  while (!value.empty()) {
    if (value[0] == '\xA0' || value[0] == '\x85') text += '\xC2';
    const int length = std::max(1, std::countl_one(static_cast<unsigned char>(value[0])));
    const std::string_view letter = value.substr(0, length);
    text += letter;
    value.remove_prefix(letter.size());
  }
  return text;
}

RepairedYaml repair_yaml(std::string_view text, int failed_line) {
  RepairedYaml repaired;
  const bool is_json = trimmed(text).starts_with('{');
  int number = 0;
  for (const std::string_view line : split(text, '\n')) {
    if (++number > 1) repaired.text += '\n';
    const std::string_view indent = indentation(line);
    const std::string_view rest = line.substr(indent.size());
    const bool is_content = !rest.empty() && rest[0] != '#';
    // The parser got past any tab before the line above the failure, so that one is legal.
    const bool has_tab = contains(indent, "\t") && (number >= failed_line - 1 || !is_content);
    if (has_tab && is_content && !is_json) {
      repaired.faults.push_back({number, "a tab is used as indentation; indent with spaces"});
    }
    for (const char space : indent) {
      repaired.text += has_tab && space == '\t' ? "  " : std::string(1, space);
    }
    repaired.text += with_surrogates_joined(rest);
  }
  return repaired;
}

SyntaxFault explain_syntax_error(std::string_view text, int line, const std::string& complaint) {
  consume_suffix(text, "\n");
  const std::vector<std::string_view> lines = split(text, '\n');
  line = std::clamp(line, 1, static_cast<int>(lines.size()));
  if (contains(complaint, "EOF in scalar")) return {line, std::string(kEndlessQuote)};
  if (contains(complaint, "flow not found")) {
    const std::string bracket = contains(complaint, "sequence") ? "]" : "}";
    return {line_of_open_bracket(lines, line),
            "broken YAML: a closing " + bracket + " or a comma is missing in " +
                in_quotes(trimmed(lines[line_of_open_bracket(lines, line) - 1])) + "; add it"};
  }
  return {line, "broken YAML (" + excerpt(complaint) + ") in " +
                    in_quotes(trimmed(lines[line - 1])) + "; " +
                    remedy_for(complaint, lines[line - 1])};
}

bool opens_endless_quote(std::string_view from_scalar) {
  std::string_view text = from_scalar;
  while (text.starts_with('&') || text.starts_with('!')) {  // An anchor or a tag.
    text.remove_prefix(
        std::min(text.size(), text.find_first_not_of(" \t\n", text.find_first_of(" \t\n"))));
  }
  if (!text.starts_with('"') && !text.starts_with('\'')) return false;
  const char quote = text[0];
  for (std::size_t i = 1; i < text.size(); ++i) {
    const bool is_escape = quote == '"' ? text[i] == '\\' : text.substr(i, 2) == "''";
    if (is_escape) {
      ++i;
    } else if (text[i] == quote) {
      return false;
    }
  }
  return true;
}

}  // namespace calf
