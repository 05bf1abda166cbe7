// The runs that the report draws one by one.
#pragma once

#include "app/report/plot.hpp"
#include "app/report/task_view.hpp"
#include "core/study/results.hpp"
#include "core/study/sketch.hpp"

namespace calf::report {

struct DrawnRun {
  std::size_t run;
  std::size_t agent;
  Scenario scenario;
  Sketch sketch;
  std::unique_ptr<TaskView> view;

  /// A column of the sketch over time.
  std::vector<Point> curve(std::size_t column) const;

  double time(std::size_t row) const { return sketch.at(row, Sketch::time); }
  Numbers state(std::size_t row) const;
  Numbers action(std::size_t row) const;  ///< Empty at the episode's end.
};

/// They have the same states and actions.
struct DrawnRuns {
  const Results& results;
  std::vector<DrawnRun> runs{};
  std::vector<std::string> names{};  ///< Of the agents.

  const ModelInfo& model() const { return runs.front().view->task().model().info(); }
};

inline Pen target_pen() {
  return {kInk, 0.6, {1, 1.6}};
}

Figure trajectory_figure(const DrawnRuns& drawn);

/// The values, the states and any outputs of one case.
std::vector<Figure> time_figures(const DrawnRuns& drawn);

}  // namespace calf::report
