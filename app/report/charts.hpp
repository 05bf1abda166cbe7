// The report's figures. Each is bounded in size, however large the study.
#pragma once

#include <map>

#include "app/report/plot.hpp"
#include "core/study/results.hpp"

namespace calf::report {

/// Logarithmic where a few large values would squeeze all the others together.
Axis cost_axis(const std::string& label, const Numbers& values);

/// Where a point lies across its box, from −1/2 to 1/2. The first is in the middle, and neighbours
/// are far apart.
double scatter(std::size_t index);

/// Box plots of the cost by agent, for each setting, and then the learning curves if there are any.
std::vector<Figure> cost_figures(const Results& results);

/// Trajectories, and one case over time. `sketches` has the bytes of each Sketch by its run.
std::vector<Figure> run_figures(const Results& results, const PluginRegistry& plugins,
                                const std::map<std::size_t, std::string>& sketches);

}  // namespace calf::report
