#include "app/gui/run/course.hpp"

namespace calf::gui {
namespace {

std::vector<std::string> columns_of(Obstacle kind) {
  if (kind == Obstacle::wall) return {"x1", "y1", "x2", "y2"};
  if (kind == Obstacle::box) return {"x", "y", "length", "width", "angle"};
  return {"x", "y", "radius"};
}

}  // namespace

std::string parameter_of(Obstacle kind) {
  if (kind == Obstacle::wall) return "walls";
  return kind == Obstacle::box ? "boxes" : "discs";
}

Course Course::of(const Scenario& scenario, const PluginRegistry& plugins) {
  Course course{scenario.start, scenario.target, scenario.cost.zones, {}};
  const PluginChoice& environment = scenario.environment;
  for (const Parameter& parameter :
       environment.plugin(plugins, PluginKind::environment)->info.parameters) {
    for (const Obstacle kind : {Obstacle::wall, Obstacle::box, Obstacle::disc}) {
      if (parameter.type == Type::rows && parameter.name == parameter_of(kind) &&
          parameter.columns == columns_of(kind)) {
        course.obstacles[kind] = environment.settings.rows(parameter.name);
      }
    }
  }
  return course;
}

}  // namespace calf::gui
