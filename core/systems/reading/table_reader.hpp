#pragma once

#include "core/systems/reading/sections.hpp"

namespace calf::systems {

inline constexpr std::size_t kMostTables = 100;
inline constexpr std::size_t kMostTypedPoints = 10'000;  ///< Of a table in the file itself.

/// Fills in a system's tables, and makes their names functions.
void read_tables(const Sections& file, const TableFileReader& read_file);

}  // namespace calf::systems
