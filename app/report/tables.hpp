// The report's tables as HTML, each with its heading and its explanation. Each is bounded in size,
// and empty where there is nothing to tell.
#pragma once

#include "core/study/results.hpp"

namespace calf::report {

std::string summary_section(const Results& results);
std::string comparison_section(const Results& results);
std::string failure_section(const Results& results);

}  // namespace calf::report
