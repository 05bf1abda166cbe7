#include "core/systems/reading/obstacle_reader.hpp"

#include "core/systems/obstacles.hpp"
#include "core/text/words.hpp"

namespace calf::systems {
namespace {

Rows rows_in(const Sections& file, const Node& list, const Parameter& parameter) {
  const std::string key = "obstacles." + parameter.name;
  const std::string example = "rows like [[" + joined(parameter.columns) + "]]";
  const std::size_t before = file.scope.problems().count();
  Rows rows;
  if (!file.scope.reader(key).expect(list, Node::Kind::list, example)) return rows;
  if (list.children.size() > parameter.max_length) {
    file.refuse(list, key,
                "there are too many: the limit is " + std::to_string(parameter.max_length) +
                    "; join some into larger ones");
    return rows;
  }
  for (const Node& row : list.children) {
    if (!row.is_list() || row.children.size() != parameter.columns.size()) {
      if (row.is_list() && file.scope.reader(key).refuse_decimal_commas(row)) continue;
      file.refuse(
          row, key,
          "each is " + std::to_string(parameter.columns.size()) + " numbers; write " + example);
      continue;
    }
    Numbers& numbers = rows.emplace_back();
    for (const Node& entry : row.children) numbers.push_back(file.number_in(entry, key).value);
  }
  try {
    if (file.scope.problems().count() == before) outlines_of(parameter.name, rows);
  } catch (const Refusal& refusal) {
    file.refuse(list, key, refusal.what());
  }
  return rows;
}

void read_body(const Sections& file, const Node& written) {
  Body& body = file.system.body;
  const Node map = file.details(written, "body", {"polygon", "radius"});
  const Node* polygon = map.find("polygon");
  const Node* radius = map.find("radius");
  if (radius) body.radius = file.scope.read(*radius, "body.radius", kParameters).term;
  if (!polygon) return;
  const auto is_point = [](const Node& node) {
    return node.is_list() && node.children.size() == 2;
  };
  const std::vector<Node>& points = polygon->children;
  if (!polygon->is_list() || points.empty() || points.size() > Outline::kMostCorners ||
      !std::ranges::all_of(points, is_point)) {
    return file.refuse(*polygon, "body.polygon",
                       "it needs 1 to " + std::to_string(Outline::kMostCorners) +
                           " points; write [[x, y], [x, y], ...]");
  }
  body.corners.clear();
  for (const Node& point : points) {
    for (const Node& coordinate : point.children) {
      body.corners.push_back(file.scope.read(coordinate, "body.polygon", kParameters).term);
    }
  }
}

}  // namespace

void read_obstacles(const Sections& file) {
  System& system = file.system;
  if (!system.state_with(Role::x) || !system.state_with(Role::y)) {
    for (const char* key : {"obstacles", "body", "clearance"}) {
      if (const Node* node = file.root.find(key)) {
        file.refuse(*node, key, "the system has no position; give two states the roles x and y");
      }
    }
    return;
  }
  const Node* written = file.root.find("obstacles");
  const Node map =
      written ? file.details(*written, "obstacles", {"walls", "boxes", "discs"}) : Node();
  for (Parameter& parameter : obstacle_parameters()) {
    const Node* rows = map.find(parameter.name);
    if (std::ranges::count(system.parameters, parameter.name, &Parameter::name) == 0) {
      if (rows) parameter.default_value = rows_in(file, *rows, parameter);
      system.obstacles.push_back(std::move(parameter));
    } else if (rows) {
      file.refuse(*rows, "obstacles." + parameter.name,
                  in_quotes(parameter.name) + " is already the name of a parameter; rename that");
    }
  }
  if (const Node* body = file.root.find("body")) read_body(file, *body);
  if (const Node* clearance = file.root.find("clearance")) {
    system.body.clearance = file.scope.read(*clearance, "clearance", kParameters).term;
  }
}

}  // namespace calf::systems
