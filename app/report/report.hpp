#pragma once

#include "core/study/results.hpp"
#include "core/study/study_runner.hpp"

namespace calf::report {

/// Writes `report.html`, and its figures to `figures/` as SVG and PDF, for a study that `runner`
/// has completed. It needs no display. Call it on the main thread, or on any if a QGuiApplication
/// exists. Throws WriteError.
void write_report(const Results& results, StudyRunner& runner);

}  // namespace calf::report
