#pragma once

#include "core/systems/reading/sections.hpp"

namespace calf::systems {

/// The entries of a matrix, row after row, with a row for each of `rows` and a column for each of
/// `columns`. It is written as a list of rows or as MATLAB's `[0 1; -2 -3]`, and one row or column
/// also as a plain list. Empty if it has another shape, which is reported.
std::vector<Node> matrix_entries(const Sections& file, const Node& written, const std::string& key,
                                 const Names& rows, const Names& columns);

}  // namespace calf::systems
