#include "core/systems/reading/matrix_reader.hpp"

#include "core/text/words.hpp"

namespace calf::systems {
namespace {

using Grid = std::vector<std::vector<Node>>;

/// MATLAB's rule for a space outside brackets: `a -b` is two entries, and `a - b` is one.
bool parts_entries(std::string_view before, std::string_view after) {
  constexpr std::string_view kOperators = "+-*/^<>=";
  before = trimmed(before);
  after = trimmed(after);
  if (before.empty() || after.empty() || kOperators.find(before.back()) != std::string::npos) {
    return false;
  }
  if (after.starts_with("deg") && !expressions::is_name(after.substr(0, 4))) return false;
  if (after == "deg" || after.starts_with("°")) return false;
  if (consume_prefix(after, "-") || consume_prefix(after, "+") || consume_prefix(after, "−")) {
    return !after.starts_with(' ');
  }
  if (after.size() > 1 && after[0] == '.' && !is_digit(after[1])) after.remove_prefix(1);
  return kOperators.find(after[0]) == std::string::npos;
}

std::vector<Node> matlab_row(std::string_view text, const Place& place) {
  std::vector<Node> row;
  std::size_t begin = 0;
  int depth = 0;
  for (std::size_t at = 0; at <= text.size(); ++at) {
    const char letter = at < text.size() ? text[at] : ',';
    if (letter == '(') ++depth;
    if (letter == ')') --depth;
    const std::string_view entry = text.substr(begin, at - begin);
    const bool is_gap = (letter == ' ' || letter == '\t') && at > 0 && text[at - 1] > ' ';
    if (depth > 0 && at < text.size()) continue;
    if (letter != ',' && !(is_gap && parts_entries(entry, text.substr(at)))) continue;
    if (!trimmed(entry).empty()) {
      row.emplace_back(Node::scalar(std::string(trimmed(entry)))).place = place;
    }
    begin = at + 1;
  }
  return row;
}

Grid matlab_grid(std::string text, const Place& place) {
  for (std::size_t at = 0; (at = text.find("...\n", at)) != std::string::npos;) {
    text.replace(at, 4, "    ");
  }
  std::ranges::replace(text, '\n', ';');
  std::string_view inner = trimmed(text);
  while (consume_suffix(inner, ";")) inner = trimmed(inner);
  if (consume_prefix(inner, "[")) consume_suffix(inner, "]");
  Grid grid;
  for (const std::string_view line : split(inner, ';')) {
    std::vector<Node> row = matlab_row(line, place);
    if (!row.empty()) grid.push_back(std::move(row));
  }
  return grid;
}

/// `count` is how many entries there should be.
Grid grid_of(const Node& written, std::size_t count) {
  if (written.is_scalar()) return matlab_grid(written.text, written.place);
  Grid grid;
  if (std::ranges::all_of(written.children, &Node::is_scalar)) {
    // Without quotes, YAML has taken MATLAB's brackets for a list, and cut it at its commas.
    std::string text;
    for (const Node& piece : written.children) text += piece.text + ",";
    const bool is_plain = text.find(';') == std::string::npos && written.children.size() == count;
    return is_plain ? Grid{written.children} : matlab_grid(text, written.place);
  }
  for (const Node& row : written.children) {
    const bool is_spaced =
        row.children.size() == 1 && row.children[0].is_scalar() && written.children.size() < count;
    grid.push_back(is_spaced ? matlab_row(row.children[0].text, row.place) : row.children);
  }
  return grid;
}

std::string counted(std::size_t count, const char* one, const char* several) {
  return std::to_string(count) + " " + (count == 1 ? one : several);
}

}  // namespace

std::vector<Node> matrix_entries(const Sections& file, const Node& written, const std::string& key,
                                 const Names& rows, const Names& columns) {
  file.system.places[key] = written.place;
  if (!written.is_scalar() &&
      !file.scope.reader(key).expect(written, Node::Kind::list, "rows, like [[0, 1], [-2, -3]]")) {
    return {};
  }
  const Grid grid = grid_of(written, rows.size() * columns.size());
  if (columns.size() == 1 && grid.size() == 1 && grid[0].size() == rows.size()) return grid[0];
  if (grid.size() != rows.size()) {
    file.refuse(written, key,
                "it has " + counted(grid.size(), "row", "rows") + ", and needs " +
                    std::to_string(rows.size()) + "; write one for each of " +
                    excerpt(joined(rows)));
    return {};
  }
  std::vector<Node> entries;
  for (std::size_t i = 0; i < grid.size(); ++i) {
    if (grid[i].size() != columns.size()) {
      if (i < written.children.size() && written.children[i].is_list() &&
          file.scope.reader(key).refuse_decimal_commas(written.children[i])) {
        return {};
      }
      file.refuse(grid[i].empty() ? written : grid[i][0], key,
                  "row " + std::to_string(i + 1) + " has " +
                      counted(grid[i].size(), "entry", "entries") + ", and needs " +
                      std::to_string(columns.size()) + "; write one for each of " +
                      excerpt(joined(columns)));
      return {};
    }
    entries.insert(entries.end(), grid[i].begin(), grid[i].end());
  }
  return entries;
}

}  // namespace calf::systems
