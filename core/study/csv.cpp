#include "core/study/csv.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "core/yaml/problem.hpp"

namespace calf {
namespace {

constexpr std::size_t kMaxRowBytes = 1U << 24U;
constexpr std::size_t kMaxColumns = 4096;
constexpr int kEnd = std::char_traits<char>::eof();

std::optional<double> parsed(std::string_view text) {
  double number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc() || end != text.end()) return std::nullopt;
  return number;
}

bool looks_like_formula(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos) return false;
  if (std::string_view("=+-@").find(text[first]) == std::string_view::npos) return false;
  const std::optional<double> number = parsed(text);
  return !number || !std::isfinite(*number);
}

template <class Number>
void append_digits(std::string& line, Number number) {
  std::array<char, 32> digits;
  line.append(digits.data(),
              std::to_chars(digits.begin(), digits.end(), number).ptr - digits.data());
}

}  // namespace

void CsvRow::begin_cell() {
  if (open_) {
    line_ += ',';
  } else {
    line_.clear();
    open_ = true;
  }
}

CsvRow& CsvRow::text(std::string_view cell) {
  begin_cell();
  // Spreadsheets in some locales also split at semicolons and tabs.
  const bool quoted = cell.find_first_of(",\"\r\n;\t") != std::string_view::npos;
  if (quoted) line_ += '"';
  if (looks_like_formula(cell)) line_ += '\'';
  for (const char letter : cell) line_.append(letter == '"' ? 2 : 1, letter);
  if (quoted) line_ += '"';
  return *this;
}

CsvRow& CsvRow::number(double cell) {
  begin_cell();
  if (!std::isnan(cell)) append_digits(line_, cell);
  return *this;
}

CsvRow& CsvRow::whole(std::uint64_t cell) {
  begin_cell();
  append_digits(line_, cell);
  return *this;
}

CsvRow& CsvRow::count(double cell) {
  const bool is_whole = cell >= 0 && cell < 0x1p53 && cell == std::floor(cell);
  return is_whole ? whole(static_cast<std::uint64_t>(cell)) : number(cell);
}

CsvRow& CsvRow::blank(std::size_t cells) {
  for (std::size_t i = 0; i < cells; ++i) begin_cell();
  return *this;
}

std::string_view CsvRow::finish() {
  open_ = false;
  return line_ += '\n';
}

CsvReader::CsvReader(std::istream& input, std::string source)
    : input_(*input.rdbuf()), source_(std::move(source)) {
  if (!input) fail("", "it is missing, or cannot be read");
  if (!read_row()) fail("", "it is empty");
  header_ = cells_;
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  if (header_[0].starts_with(kByteOrderMark)) header_[0].erase(0, kByteOrderMark.size());
}

std::optional<std::size_t> CsvReader::find_column(std::string_view name) const {
  const auto found = std::ranges::find(header_, name);
  if (found == header_.end()) return std::nullopt;
  return found - header_.begin();
}

std::size_t CsvReader::column(std::string_view name) const {
  const std::optional<std::size_t> found = find_column(name);
  if (!found) fail(name, "the header has no such column");
  return *found;
}

bool CsvReader::next() {
  while (read_row()) {
    if (cell_count_ == 1 && cells_[0].empty()) continue;
    if (cell_count_ == header_.size()) return true;
    fail("", "the row has " + std::to_string(cell_count_) + " cells, and the header " +
                 std::to_string(header_.size()));
  }
  return false;
}

double CsvReader::number(std::size_t column) const {
  if (cells_[column].empty()) return std::numeric_limits<double>::quiet_NaN();
  const std::optional<double> value = parsed(cells_[column]);
  if (!value) fail(header_[column], "the cell is not a number");
  return *value;
}

double CsvReader::finite(std::size_t column) const {
  const double value = number(column);
  if (!std::isfinite(value)) fail(header_[column], "the cell is not a finite number");
  return value;
}

std::int64_t CsvReader::whole(std::size_t column, std::int64_t most) const {
  const double value = finite(column);
  if (value < 0 || value > static_cast<double>(most) || value != std::floor(value)) {
    fail(header_[column], "the cell is not a whole number from 0 to " + std::to_string(most));
  }
  return static_cast<std::int64_t>(value);
}

void CsvReader::fail(std::string_view column, const std::string& cause) const {
  const auto line = std::min<std::int64_t>(line_, std::numeric_limits<int>::max());
  throw InputError({{source_, header_.empty() ? 0 : static_cast<int>(line), std::string(column),
                     cause + "; use the file as the lab wrote it, which --resume restores"}});
}

bool CsvReader::read_row() {
  line_ = next_line_;
  row_bytes_ = 0;
  cell_count_ = 0;
  try {
    if (input_.sgetc() == kEnd) return false;
    do {
      if (cell_count_ == kMaxColumns) fail("", "the row has too many cells");
      if (cell_count_ == cells_.size()) cells_.emplace_back();
    } while (read_cell(cells_[cell_count_++]) == ',');
  } catch (const std::ios_base::failure& error) {
    fail("", "it cannot be read: " + error.code().message());
  }
  return true;
}

/// Returns what ended the cell.
int CsvReader::read_cell(std::string& cell) {
  cell.clear();
  int letter = take();
  if (letter == '"') {
    while ((letter = take()) != '"' || (letter = take()) == '"') {
      if (letter == kEnd) fail("", "a quote is never closed");
      cell += static_cast<char>(letter);
    }
  }
  for (; letter != ',' && letter != '\n' && letter != kEnd; letter = take()) {
    if (letter != '\r') cell += static_cast<char>(letter);
  }
  return letter;
}

inline int CsvReader::take() {
  if (++row_bytes_ > kMaxRowBytes) fail("", "the row is too long");
  const int letter = input_.sbumpc();
  if (letter == '\n') ++next_line_;
  return letter;
}

}  // namespace calf
