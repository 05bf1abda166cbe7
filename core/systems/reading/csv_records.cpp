#include "core/systems/reading/csv_records.hpp"

#include <array>
#include <charconv>
#include <cmath>

#include "core/text/words.hpp"

namespace calf::systems {
namespace {

constexpr std::size_t kMostColumns = 20'000;  ///< More than a spreadsheet has.

std::string_view without_padding(std::string_view cell) {
  cell = trimmed(cell);
  while (consume_prefix(cell, "\u00A0") || consume_prefix(cell, "\u200B") ||
         consume_suffix(cell, "\u00A0") || consume_suffix(cell, "\u200B")) {
    cell = trimmed(cell);
  }
  return cell;
}

std::size_t leading_digits(std::string_view text) {
  return std::min(text.size(), text.find_first_not_of("0123456789"));
}

bool consume_group_mark(std::string_view& text, char decimal_mark) {
  const std::array<std::string_view, 7> marks{
      decimal_mark == '.' ? "," : ".", " ", "\u00A0", "\u202F", "\u2009", "'", "’"};
  return std::ranges::any_of(marks, [&](auto mark) { return consume_prefix(text, mark); });
}

}  // namespace

void CsvRecords::skip_spaces() {
  while (consume_prefix(rest_, " ") || (separator_ != '\t' && consume_prefix(rest_, "\t"))) {
  }
}

std::string CsvRecords::cell() {
  std::string text;
  skip_spaces();
  for (bool is_open = consume_prefix(rest_, "\""); is_open;) {
    const std::string_view part = rest_.substr(0, rest_.find('"'));
    // A quote that is never closed is only a letter, and must not swallow the rows below it.
    if (part.size() == rest_.size()) break;
    text += part;
    line_ += static_cast<int>(std::ranges::count(part, '\n'));
    rest_.remove_prefix(part.size() + 1);
    is_open = consume_prefix(rest_, "\"");
    if (is_open) text += '"';
  }
  const std::array ends{'\n', separator_, separator_ == ' ' ? '\t' : '\n'};
  const std::string_view plain = rest_.substr(0, rest_.find_first_of({ends.data(), ends.size()}));
  rest_.remove_prefix(plain.size());
  return std::string(without_padding(text.append(plain)));
}

bool CsvRecords::next(CsvRecord& record) {
  record.cells.clear();
  while (record.cells.empty() && !rest_.empty()) {
    record.line = line_;
    // `#N/A` and the like are a spreadsheet's errors, and `#,` heads a column of row numbers.
    const bool is_comment = rest_.starts_with("# ") || rest_.starts_with("##");
    if (is_comment) rest_.remove_prefix(std::min(rest_.size(), rest_.find('\n')));
    while (!rest_.empty() && !rest_.starts_with('\n')) {
      std::string text = cell();
      if (record.cells.size() < kMostColumns) record.cells.push_back(std::move(text));
      if (!rest_.empty() && !rest_.starts_with('\n')) rest_.remove_prefix(1);
    }
    consume_prefix(rest_, "\n");
    ++line_;
    while (!record.cells.empty() && record.cells.back().empty()) record.cells.pop_back();
  }
  return !record.cells.empty();
}

char separator_of(std::string_view text) {
  constexpr std::size_t kBytesLookedAt = 100'000;
  char best = ',';
  std::pair<int, int> most{};  // The rows with two numbers, and those with two cells.
  // A decimal comma can make `1,5;2,5` two numbers by commas too, so the comma comes late.
  for (const char separator : {'\t', ';', '|', ',', ' '}) {
    CsvRecords records(text.substr(0, kBytesLookedAt), separator);
    std::pair<int, int> rows{};
    for (CsvRecord record; records.next(record);) {
      if (std::ranges::count_if(record.cells, looks_numeric) > 1) ++rows.first;
      if (record.cells.size() > 1) ++rows.second;
    }
    // A title may have any of these in it, so the cells count only where there are no numbers.
    if (rows.first > most.first || (most.first == 0 && rows > most)) {
      most = rows;
      best = separator;
    }
  }
  return best;
}

bool looks_numeric(std::string_view cell) {
  return cell_number(cell, '.') || cell_number(cell, ',');
}

std::optional<double> cell_number(std::string_view cell, char decimal_mark) {
  std::string plain;
  consume_prefix(cell, "'");  // A spreadsheet's mark for a number that is kept as text.
  if (consume_prefix(cell, "-") || consume_prefix(cell, "−") || consume_prefix(cell, "–")) {
    plain = "-";
  } else {
    consume_prefix(cell, "+");
  }
  const std::size_t first = leading_digits(cell);
  if (first == 0 && !cell.starts_with(decimal_mark)) return std::nullopt;
  const bool may_group = first >= 1 && first <= 3 && cell[0] != '0';
  plain += cell.substr(0, first);
  cell.remove_prefix(first);
  while (may_group && consume_group_mark(cell, decimal_mark)) {
    if (leading_digits(cell) != 3) return std::nullopt;
    plain += cell.substr(0, 3);
    cell.remove_prefix(3);
  }
  if (cell.starts_with(decimal_mark)) {
    plain += '.';
    cell.remove_prefix(1);
  }
  if (cell.find('.') != std::string_view::npos) return std::nullopt;
  plain += cell;
  double number = 0;
  const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), number);
  if (error != std::errc() || end != plain.data() + plain.size()) return std::nullopt;
  return number;
}

}  // namespace calf::systems
