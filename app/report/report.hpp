#pragma once

#include "core/study/results.hpp"
#include "core/study/study_runner.hpp"

namespace calf::report {

/// Writes `report.html`, its figures to `figures/` and its statistics to `tables/`, for a study
/// that `runner` has completed. It needs no display. Call it on the main thread, or on any if a
/// QGuiApplication exists. Throws WriteError.
void write_report(const Results& results, StudyRunner& runner);

}  // namespace calf::report
