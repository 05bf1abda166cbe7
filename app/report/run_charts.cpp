#include "app/report/drawn_run.hpp"

#include "app/report/charts.hpp"

namespace calf::report {
namespace {

bool shares_axes(const Scenario& one, const Scenario& other) {
  return one.environment.type == other.environment.type && one.start.size() == other.start.size() &&
         one.cost.weights.size() == other.cost.weights.size();
}

}  // namespace

std::vector<Point> DrawnRun::curve(std::size_t column) const {
  std::vector<Point> points;
  for (std::size_t row = 0; row < sketch.size(); ++row) {
    points.push_back({sketch.at(row, Sketch::time), sketch.at(row, column)});
  }
  return points;
}

Numbers DrawnRun::state(std::size_t row) const {
  Numbers values(scenario.start.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = sketch.at(row, Sketch::first_state + i);
  return values;
}

Numbers DrawnRun::action(std::size_t row) const {
  const std::size_t first = Sketch::first_state + scenario.start.size();
  if (std::isnan(sketch.at(row, first))) return {};
  Numbers values(view->task().model().action_size());
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = sketch.at(row, first + i);
  return values;
}

std::vector<Figure> run_figures(const Results& results, const PluginRegistry& plugins,
                                const std::map<std::size_t, std::string>& sketches) {
  if (sketches.empty()) return {};
  // Only runs in the first one's environment can share its axes.
  const Scenario first = results.study().scenario(sketches.begin()->first);
  DrawnRuns drawn{.results = results};
  for (const auto& [run, bytes] : sketches) {
    Scenario scenario = results.study().scenario(run);
    if (!shares_axes(scenario, first)) continue;
    auto view = std::make_unique<TaskView>(scenario, plugins);
    Sketch sketch(view->task().model().info(), scenario.model, bytes);
    drawn.runs.push_back({run, results.design().agents.level(run), std::move(scenario),
                          std::move(sketch), std::move(view)});
    while (drawn.names.size() <= drawn.runs.back().agent) {
      drawn.names.push_back(results.design().agent_name(drawn.names.size()));
    }
  }
  std::vector<Figure> all;
  if (first.start.size() > 1) all.push_back(trajectory_figure(drawn));
  std::ranges::move(time_figures(drawn), std::back_inserter(all));
  return all;
}

}  // namespace calf::report
