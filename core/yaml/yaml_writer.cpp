#include <cmath>
#include <deque>

#include "core/text/decoding.hpp"
#include "core/text/number_text.hpp"
#include "core/text/words.hpp"
#include "core/yaml/yaml.hpp"

namespace calf {
namespace {

constexpr std::size_t kLineWidth = 96;

/// A comment, or an empty line.
struct Remark {
  int line;
  std::string_view text;
};

std::deque<Remark> find_remarks(std::string_view text,
                                const std::vector<std::pair<std::size_t, std::size_t>>& scalars) {
  std::deque<Remark> remarks;
  auto scalar = scalars.begin();
  std::size_t in_value = 0;  // How many of the coming # signs belong to the latest scalar.
  int number = 0;
  consume_suffix(text, "\n");
  for (const std::string_view line : split(text, '\n')) {
    ++number;
    if (trimmed(line).empty()) remarks.push_back({number, ""});
    for (std::size_t at = line.find('#'); at != std::string::npos; at = line.find('#', at + 1)) {
      const auto offset = static_cast<std::size_t>(line.data() - text.data()) + at;
      while (scalar != scalars.end() && scalar->first <= offset) in_value = scalar++->second;
      if (in_value == 0) {
        remarks.push_back({number, trimmed(line.substr(at))});
        break;
      }
      --in_value;
    }
  }
  return remarks;
}

std::string take_lines_before(int line, std::deque<Remark>& remarks) {
  std::string lines;
  for (; !remarks.empty() && remarks.front().line < line; remarks.pop_front()) {
    const bool repeats_gap =
        remarks.front().text.empty() && (lines == "\n" || lines.ends_with("\n\n"));
    if (!repeats_gap) lines += std::string(remarks.front().text) + "\n";
  }
  return lines;
}

void hand_out(Node& parent, std::deque<Remark>& remarks) {
  for (Node& node : parent.children) {
    node.lines_above = take_lines_before(node.place.line, remarks);
    if (!remarks.empty() && remarks.front().line == node.place.line) {
      node.comment = remarks.front().text;
      remarks.pop_front();
    }
    hand_out(node, remarks);
  }
}

/// The escape for a character at the start of `text` that YAML forbids or takes for a line end,
/// with that character's length.
std::pair<std::string, std::size_t> escape_at(std::string_view text) {
  const auto hex = [](char byte) {
    constexpr std::string_view kDigits = "0123456789ABCDEF";
    const auto code = static_cast<unsigned char>(byte);
    return std::string("\\u00") + kDigits[code / 16] + kDigits[code % 16];
  };
  if (text[0] == '"' || text[0] == '\\') return {{'\\', text[0]}, 1};
  if (text[0] == '\n') return {"\\n", 1};
  if (is_control(text[0])) return {hex(text[0]), 1};
  if (text[0] == '\xC2' && text.size() > 1 && static_cast<unsigned char>(text[1]) <= 0xA0) {
    return {hex(text[1]), 2};
  }
  if (text.starts_with("\u2028")) return {"\\u2028", 3};
  if (text.starts_with("\u2029")) return {"\\u2029", 3};
  if (text.starts_with("\uFEFF")) return {"\\uFEFF", 3};
  return {"", 0};
}

std::string double_quoted(std::string_view text) {
  std::string quoted = "\"";
  while (!text.empty()) {
    const auto [escape, length] = escape_at(text);
    quoted += length > 0 ? escape : std::string(1, text[0]);
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return quoted + "\"";
}

/// Whether text needs no quotes, in brackets or outside them.
bool is_plain(std::string_view text) {
  if (text.empty() || text != trimmed(text) || lower_case(text) == "null") return false;
  if (std::string_view("!&*|>%@`~<='").find(text[0]) != std::string::npos) return false;
  if (text == "-" || text.starts_with("- ") || text.starts_with("---") || text.starts_with("...")) {
    return false;
  }
  return text.find_first_of(":#,[]{}?") == std::string::npos &&
         double_quoted(text).size() == text.size() + 2;
}

std::string scalar_text(std::string_view text, bool quoted) {
  return quoted || !is_plain(text) ? double_quoted(text) : std::string(text);
}

/// Long text in quotes, over several lines. YAML reads each break as the space that it replaces.
std::string folded(const std::string& text, const std::string& indent) {
  std::string lines = double_quoted(text);
  std::size_t line_start = 0;
  std::size_t last_gap = 0;
  std::string result;
  for (std::size_t i = 1; i + 1 < lines.size(); ++i) {
    if (lines[i] == ' ' && lines[i - 1] != ' ' && lines[i + 1] != ' ') last_gap = i;
    if (i - line_start < kLineWidth - 16 || last_gap <= line_start) continue;
    result.append(lines, line_start, last_gap - line_start).append("\n").append(indent);
    line_start = last_gap + 1;
  }
  return result + lines.substr(line_start);
}

bool holds_comments(const Node& node) {
  return std::ranges::any_of(node.children, [](const Node& child) {
    return !child.comment.empty() || !trimmed(child.lines_above).empty() || holds_comments(child);
  });
}

bool fits_one_line(const Node& node) {
  if (node.children.empty()) return true;
  if (!node.on_one_line || holds_comments(node)) return false;
  const auto is_flat = [](const Node& child) { return child.children.empty(); };
  return (node.is_list() && std::ranges::all_of(node.children, is_flat)) ||
         yaml_line(node).size() <= kLineWidth;
}

void write_block(const Node& parent, const std::string& indent, std::string& out) {
  const std::string deeper = indent + "  ";
  for (const Node& node : parent.children) {
    for (const std::string_view line : split(node.lines_above, '\n')) {
      if (line.data() == node.lines_above.data() + node.lines_above.size()) break;
      out += (line.empty() ? "" : indent) + std::string(line) + "\n";
    }
    out += indent + (parent.is_map() ? scalar_text(node.key, false) + ":" : "-");
    const std::string line_end = (node.comment.empty() ? "" : "  " + node.comment) + "\n";
    if (node.is_scalar() && node.text.size() > kLineWidth) {
      out += " " + folded(node.text, deeper) + line_end;
    } else if (fits_one_line(node)) {
      out += " " + yaml_line(node) + line_end;
    } else if (parent.is_list() && node.comment.empty() && node.children[0].lines_above.empty()) {
      // The first entry shares the dash's line.
      std::string block;
      write_block(node, deeper, block);
      out += block.substr(indent.size() + 1);
    } else {
      out += line_end;
      write_block(node, deeper, out);
    }
  }
}

}  // namespace

void attach_comments(Node& root, std::string_view text,
                     const std::vector<std::pair<std::size_t, std::size_t>>& scalars) {
  std::deque<Remark> remarks = find_remarks(text, scalars);
  hand_out(root, remarks);
  root.comment = take_lines_before(std::numeric_limits<int>::max(), remarks);
}

std::string yaml_file(const Node& root) {
  std::string text = root.lines_above + (root.children.empty() ? "{}\n" : "");
  write_block(root, "", text);
  return text + root.comment;
}

std::string yaml_line(const Node& node) {
  if (node.kind == Node::Kind::nothing) return "null";
  if (node.is_scalar()) return scalar_text(node.text, node.quoted);
  std::string entries;
  for (const Node& child : node.children) {
    if (!entries.empty()) entries += child.tight && node.is_list() ? "," : ", ";
    entries += (node.is_map() ? scalar_text(child.key, false) + ": " : "") + yaml_line(child);
  }
  return node.is_map() ? "{" + entries + "}" : "[" + entries + "]";
}

Node text_node(std::string_view text) {
  Node node = Node::scalar(as_utf8(text));
  const std::string lower = lower_case(text);
  for (const std::string_view flag : {"true", "false", "yes", "no", "on", "off"}) {
    node.quoted = node.quoted || lower == flag;
  }
  node.quoted = node.quoted || lower.find_first_of("0123456789+-.") == 0;
  return node;
}

Node number_node(double number) {
  if (number != 0 && number == std::floor(number) && std::abs(number) < 0x1p53) {
    return Node::scalar(std::to_string(static_cast<std::int64_t>(number)));
  }
  // Readers of YAML 1.1 take 1e-06 for text, and 1.0e-06 for a number.
  std::string text = number_text(number);
  const std::size_t exponent = text.find('e');
  if (exponent != std::string::npos && text.find('.') == std::string::npos) {
    text.insert(exponent, ".0");
  }
  return Node::scalar(std::move(text));
}

}  // namespace calf
