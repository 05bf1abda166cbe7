// The CSV of the result files: RFC 4180, with LF line ends.
#pragma once

#include <cstdint>
#include <istream>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace calf {

/// Builds one row after another.
class CsvRow {
 public:
  /// Quoted where needed. Text that a spreadsheet would run as a formula gains a leading `'`.
  CsvRow& text(std::string_view cell);

  /// Reads back exactly. NaN leaves the cell empty.
  CsvRow& number(double cell);
  CsvRow& whole(std::uint64_t cell);

  /// As `number`, but a whole one has no exponent: `100000`, and not `1e+05`.
  CsvRow& count(double cell);
  CsvRow& blank(std::size_t cells = 1);

  /// The row with its line end, valid until the next cell begins a new one.
  std::string_view finish();

 private:
  void begin_cell();

  std::string line_;
  bool open_ = false;
};

/// Reads a table by column name, in bounded memory. It takes any bytes, and throws InputError with
/// the line for what it cannot use.
class CsvReader {
 public:
  /// Reads the header. `source` names the input in messages.
  CsvReader(std::istream& input, std::string source);

  const std::vector<std::string>& header() const { return header_; }
  std::optional<std::size_t> find_column(std::string_view name) const;
  std::size_t column(std::string_view name) const;

  /// Moves to the next row. False at the end.
  bool next();

  const std::string& text(std::size_t column) const { return cells_[column]; }

  /// NaN for an empty cell.
  double number(std::size_t column) const;
  double finite(std::size_t column) const;
  std::int64_t whole(std::size_t column, std::int64_t most) const;

  [[noreturn]] void fail(std::string_view column, const std::string& cause) const;

 private:
  bool read_row();
  int read_cell(std::string& cell);
  int take();

  std::streambuf& input_;
  std::string source_;
  std::vector<std::string> header_;
  std::vector<std::string> cells_;  ///< Kept between rows, to reuse their memory.
  std::size_t cell_count_ = 0;
  std::size_t row_bytes_ = 0;
  std::int64_t line_ = 1;
  std::int64_t next_line_ = 1;
};

}  // namespace calf
