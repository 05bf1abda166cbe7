#include "core/systems/reading/csv_table.hpp"

#include "core/systems/reading/csv_records.hpp"
#include "core/systems/table_faults.hpp"
#include "core/text/decoding.hpp"
#include "core/text/words.hpp"

namespace calf::systems {
namespace {

using Columns = std::array<std::size_t, 2>;

struct Row {
  int line;
  std::array<std::string, 2> cells;
};

std::vector<std::size_t> filled_columns(const CsvRecord& record) {
  std::vector<std::size_t> columns;
  for (std::size_t i = 0; i < record.cells.size(); ++i) {
    if (!record.cells[i].empty()) columns.push_back(i);
  }
  return columns;
}

/// Case is ignored, unless that makes two headings alike.
std::optional<std::size_t> column_in(const CsvRecord& header, const CsvColumn& column) {
  if (const auto* place = std::get_if<std::size_t>(&column)) return *place;
  const auto& name = std::get<std::string>(column);
  const auto is_alike = [&](const std::string& cell) {
    return lower_case(cell) == lower_case(name);
  };
  const auto exact = std::ranges::count(header.cells, name);
  const auto alike = std::ranges::count_if(header.cells, is_alike);
  if (alike == 0) return std::nullopt;
  if (exact != 1 && alike > 1) {
    throw CsvFault(header.line, "several columns are called " + in_quotes(name) +
                                    "; give the one that is meant by its number, from 1");
  }
  return (exact == 1 ? std::ranges::find(header.cells, name)
                     : std::ranges::find_if(header.cells, is_alike)) -
         header.cells.begin();
}

class CsvTable {
 public:
  CsvTable(std::string_view text, const CsvChoice& choice)
      : choice_(choice), separator_(separator_of(text)), records_(text, separator_) {}

  CsvPoints points() && {
    const auto is_name = [](const CsvColumn& column) { return column.index() == 0; };
    choice_.columns&& std::ranges::any_of(*choice_.columns, is_name) ? find_header(*choice_.columns)
                                                                     : find_first_numbers();
    for (CsvRecord record; records_.next(record);) add(record);
    drop_notes();
    if (rows_.empty()) {
      throw CsvFault(0, "this table is empty; write a row of two numbers for each point");
    }
    const char mark = choice_.decimal_mark ? *choice_.decimal_mark : decimal_mark();
    CsvPoints points;
    for (const Row& row : rows_) {
      const double x = number_in(row, 0, mark);
      if (!points.x.empty() && x <= points.x.back()) {
        throw CsvFault(row.line, out_of_order(points.x.back(), x));
      }
      points.x.push_back(x);
      points.y.push_back(number_in(row, 1, mark));
    }
    return points;
  }

 private:
  void find_header(const std::array<CsvColumn, 2>& wanted) {
    CsvRecord likeliest;  // The widest row above the numbers.
    bool is_above = true;
    for (CsvRecord record; records_.next(record);) {
      const auto x = column_in(record, wanted[0]);
      const auto y = column_in(record, wanted[1]);
      if (x && y) {
        columns_ = {*x, *y};
        header_ = std::move(record);
        return;
      }
      is_above = is_above && std::ranges::count_if(record.cells, looks_numeric) < 2;
      if (is_above && record.cells.size() > likeliest.cells.size()) likeliest = record;
    }
    const auto& name = std::get<std::string>(wanted[column_in(likeliest, wanted[0]) ? 1 : 0]);
    throw CsvFault(likeliest.line, "no column is called " + in_quotes(name) + "; " +
                                       (likeliest.cells.size() < 2
                                            ? "add a header, or give the columns as [1, 2]"
                                            : excerpt(suggestion(name, likeliest.cells), 200)));
  }

  Columns columns_for(const CsvRecord& record) const {
    if (choice_.columns) {
      return {std::get<std::size_t>((*choice_.columns)[0]),
              std::get<std::size_t>((*choice_.columns)[1])};
    }
    const std::vector<std::size_t> filled = filled_columns(record);
    if (filled.size() > 2 && std::ranges::count_if(record.cells, looks_numeric) > 1) {
      throw CsvFault(record.line, "there are " + std::to_string(filled.size()) +
                                      " columns; choose two by their headings or their numbers, as "
                                      "in `columns: [1, 2]`");
    }
    return {filled[0], filled.size() > 1 ? filled[1] : filled[0] + 1};
  }

  /// What stands above them is a title or a header, unless it is a point with a slip in it.
  void find_first_numbers() {
    std::optional<CsvRecord> slip;
    for (CsvRecord record; records_.next(record);) {
      columns_ = columns_for(record);
      const auto count = std::ranges::count_if(
          columns_, [&](std::size_t column) { return looks_numeric(record.cell(column)); });
      if (count == 2) {
        if (slip) add(*slip);
        add(record);
        return;
      }
      if (count == 1 && !slip) slip = record;
      if (count == 0) {
        slip.reset();
        header_ = record;
      }
    }
    if (!slip) return;
    columns_ = columns_for(*slip);
    add(*slip);
  }

  void add(const CsvRecord& record) {
    Row row{record.line,
            {std::string(record.cell(columns_[0])), std::string(record.cell(columns_[1]))}};
    const bool has_number = std::ranges::any_of(row.cells, looks_numeric);
    // The units may have a row of their own, and joined files repeat their header.
    if (!has_number && (rows_.empty() || record.cells == header_.cells)) return;
    if (row.cells[0].empty() && row.cells[1].empty()) return;
    if (has_number) require_width(record);
    if (rows_.size() == kMostCsvPoints) throw CsvFault(record.line, too_large(kMostCsvPoints));
    rows_.push_back(std::move(row));
  }

  /// A decimal comma between commas would shift the columns unseen.
  void require_width(const CsvRecord& record) {
    if (width_ == 0) {
      width_ = header_.cells.size() > std::ranges::max(columns_) ? header_.cells.size()
                                                                 : record.cells.size();
    }
    if (separator_ != ',' || record.cells.size() <= width_ || !is_digit(record.cells.back()[0]))
      return;
    throw CsvFault(record.line,
                   "this row has " + std::to_string(record.cells.size()) +
                       " cells, and those above have " + std::to_string(width_) +
                       "; write decimals with a point, or give every column a heading");
  }

  /// Like `Source: …` below the table.
  void drop_notes() {
    const auto is_note = [](const Row& row) {
      return std::ranges::none_of(row.cells, looks_numeric) && !row.cells[0].empty() &&
             !is_digit(row.cells[0][0]);
    };
    while (!rows_.empty() && is_note(rows_.back())) rows_.pop_back();
  }

  /// The first number that can be read in only one way settles it. `1,234` can be read in two.
  char decimal_mark() const {
    std::optional<std::pair<int, std::string>> doubtful;
    for (const Row& row : rows_) {
      for (const std::string& cell : row.cells) {
        const std::optional<double> by_point = cell_number(cell, '.');
        const std::optional<double> by_comma = cell_number(cell, ',');
        if (by_point.has_value() != by_comma.has_value()) return by_point ? '.' : ',';
        // Semicolons are what spreadsheets write where the decimal mark is a comma.
        const bool is_usual = (separator_ == ';') == (cell.find(',') != std::string::npos);
        if (by_point != by_comma && !is_usual && !doubtful) doubtful = {row.line, cell};
      }
    }
    if (!doubtful) return separator_ == ';' ? ',' : '.';
    throw CsvFault(doubtful->first, in_quotes(doubtful->second) +
                                        " may have decimals or thousands; say which mark the "
                                        "decimals have by `decimal: point` or `decimal: comma`");
  }

  double number_in(const Row& row, std::size_t which, char mark) const {
    const std::string& cell = row.cells[which];
    if (const std::optional<double> number = cell_number(cell, mark)) return *number;
    if (cell.empty()) {
      throw CsvFault(row.line, "column " + std::to_string(columns_[which] + 1) +
                                   " is empty here; fill it in, or remove the row");
    }
    if (looks_numeric(cell)) {
      throw CsvFault(row.line, in_quotes(cell) + " does not have the decimal " +
                                   (mark == '.' ? "point" : "comma") +
                                   " of this table; write all numbers with the same mark");
    }
    throw CsvFault(row.line,
                   in_quotes(cell) +
                       " is not a number; write a plain one, with no unit and a date or a "
                       "time as the time since the start, or remove the row");
  }

  const CsvChoice& choice_;
  char separator_;
  CsvRecords records_;
  Columns columns_{};
  CsvRecord header_;
  std::size_t width_ = 0;  ///< How many cells a row may have.
  std::vector<Row> rows_;
};

}  // namespace

CsvPoints read_csv_table(std::string_view bytes, const CsvChoice& choice) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw CsvFault(0, "this is a workbook or an archive; save the sheet as CSV");
  }
  const std::string text = decoded_text(bytes);
  return CsvTable(text, choice).points();
}

}  // namespace calf::systems
