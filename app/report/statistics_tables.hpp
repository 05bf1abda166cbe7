// What the report's tables hold. Each is bounded in size, while its CSV has every row and digit.
#pragma once

#include <functional>

#include "app/report/table.hpp"
#include "core/study/results.hpp"

namespace calf::report {

/// Takes the header of a CSV file, and then each row.
using CsvSink = std::function<void(std::string_view line)>;

Table agent_table(const Results& results, const CsvSink& csv);

/// Whether the study has two agents, and more than one run of each.
bool has_pairs(const Design& design);
Table pair_table(const Results& results, const CsvSink& csv);

Table failure_table(const Results& results);

}  // namespace calf::report
