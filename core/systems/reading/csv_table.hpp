// A table's points from two columns of a CSV file.
#pragma once

#include <array>
#include <optional>
#include <stdexcept>
#include <variant>

#include <calf/plugin.hpp>

namespace calf::systems {

inline constexpr std::size_t kMostCsvPoints = 1'000'000;

/// A column by its heading, or by its place from 0.
using CsvColumn = std::variant<std::string, std::size_t>;

struct CsvChoice {
  std::optional<std::array<CsvColumn, 2>> columns{};  ///< Without them, the file has just two.
  std::optional<char> decimal_mark{};                 ///< Without it, the numbers must show it.
};

struct CsvPoints {
  Numbers x;
  Numbers y;
};

/// `what()` has the cause and the remedy.
struct CsvFault : std::runtime_error {
  CsvFault(int at, const std::string& message) : std::runtime_error(message), line(at) {}
  int line;  ///< 0 for the file as a whole.
};

/// At least one point, with `x` rising. Throws CsvFault.
CsvPoints read_csv_table(std::string_view bytes, const CsvChoice& choice);

}  // namespace calf::systems
