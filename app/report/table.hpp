// A table as plain text, from which both its HTML and its LaTeX are made.
#pragma once

#include <string>
#include <vector>

namespace calf::report {

struct Cell {
  /// `name` is a user's text. The others hold the lab's own numbers and words.
  enum Style { plain, name, alarm, found, quiet };

  std::string text;
  Style style = plain;
};

using Row = std::vector<Cell>;

struct Table {
  struct Block {
    std::string heading;  ///< May be empty.
    std::vector<Row> rows{};
  };

  Row header;
  std::vector<Block> blocks{};
  std::vector<std::string> omissions{};  ///< What there was no room for.
};

std::string html_of(const Table& table);

/// A `tabular` for `\input`, which needs booktabs. It has no column that holds only dashes.
std::string latex_of(const Table& table);

}  // namespace calf::report
