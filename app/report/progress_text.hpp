// A study's progress in words, on the console and in the window.
#pragma once

#include "app/report/wording.hpp"
#include "core/study/study_runner.hpp"

namespace calf::report {

inline std::string duration_text(double seconds) {
  const auto whole = static_cast<std::int64_t>(std::min(std::ceil(seconds), 1e9));
  if (whole < 60) return std::to_string(whole) + " s";
  if (whole < 3600) return std::to_string(whole / 60) + " min " + std::to_string(whole % 60) + " s";
  return std::to_string(whole / 3600) + " h " + std::to_string(whole / 60 % 60) + " min";
}

/// As `25%, 100 of 400 runs, 1 min 5 s left`.
inline std::string progress_text(const StudyProgress& progress) {
  std::string text = std::to_string(static_cast<int>(100 * progress.fraction())) + "%, " +
                     std::to_string(progress.finished) + " of " + counted(progress.total, "run");
  if (progress.failed > 0) text += ", " + std::to_string(progress.failed) + " failed";
  const double left = progress.seconds_left();
  return std::isfinite(left) ? text + ", " + duration_text(left) + " left" : text;
}

}  // namespace calf::report
