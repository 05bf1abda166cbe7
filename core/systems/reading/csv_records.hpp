// The rows of a CSV file, however a person or a spreadsheet saved it.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace calf::systems {

struct CsvRecord {
  int line = 0;
  std::vector<std::string> cells{};  ///< Trimmed and unquoted, without the empty ones at the end.

  std::string_view cell(std::size_t column) const {
    return column < cells.size() ? std::string_view(cells[column]) : std::string_view();
  }
};

/// Gives one row after another, and passes over empty ones and comments.
class CsvRecords {
 public:
  /// `text` is UTF-8 with `\n` line ends. The separator ' ' stands for any run of spaces and tabs.
  CsvRecords(std::string_view text, char separator) : rest_(text), separator_(separator) {}

  /// False at the end.
  bool next(CsvRecord& record);

 private:
  std::string cell();
  void skip_spaces();

  std::string_view rest_;
  char separator_;
  int line_ = 1;
};

/// What lies between the cells: the one of tab, `;`, `|`, `,` and space that gives most numbers.
char separator_of(std::string_view text);

/// Whether a cell is a number, whichever mark its decimals have.
bool looks_numeric(std::string_view cell);

/// The number in a cell whose decimal mark is '.' or ','. The other mark, a space or an apostrophe
/// may stand between its thousands.
std::optional<double> cell_number(std::string_view cell, char decimal_mark);

}  // namespace calf::systems
