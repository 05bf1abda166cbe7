#include "core/systems/reading/picture_reader.hpp"

namespace calf::systems {
namespace {

using enum expressions::Operation;

/// Turns the points about the origin, anticlockwise, and then moves the origin.
void move(Graph& graph, Terms& numbers, Term angle, const Terms& origin) {
  const auto times = [&](expressions::Operation function, Term length) {
    return graph.apply(multiply, graph.apply(function, angle), length);
  };
  for (std::size_t i = 0; i < numbers.size(); i += 2) {
    const Term x = graph.apply(subtract, times(cos, numbers[i]), times(sin, numbers[i + 1]));
    const Term y = graph.apply(add, times(sin, numbers[i]), times(cos, numbers[i + 1]));
    numbers[i] = graph.apply(add, origin[0], x);
    numbers[i + 1] = graph.apply(add, origin[1], y);
  }
}

class PictureReader {
 public:
  PictureReader(Scope& scope, System& system) : scope_(scope), system_(system) {}

  void read(const Node& drawing) {
    const ValueReader reader = scope_.reader("drawing");
    if (!reader.expect(drawing, Node::Kind::map, "a map with `trail` and `shapes`")) return;
    const Node map = with_known_keys(drawing, {"trail", "shapes"}, reader);
    const Node* trail = map.find("trail");
    const Node* shapes = map.find("shapes");
    if (!trail || !shapes) {
      reader.refuse(drawing,
                    "it needs the point to follow and what to draw; write `trail: [x, y]` and "
                    "`shapes: [{circle: [x, y], radius: 0.1}]`");
      return;
    }
    system_.trail = point(*trail, "drawing.trail");
    if (!reader.under("shapes").expect(*shapes, Node::Kind::list, "a list of shapes")) return;
    for (const Node& shape : shapes->children) read_shape(shape);
  }

 private:
  Term number(const Node& node, const std::string& key) {
    const Meaning meaning = scope_.read(node, key, kAnything & ~kAction);
    inputs_ |= meaning.inputs;
    return meaning.term;
  }

  Terms point(const Node& node, const std::string& key) {
    const ValueReader reader = scope_.reader(key);
    if (++points_ > kMostPoints) {
      reader.refuse(node, "the drawing has too many points: the limit is " +
                              std::to_string(kMostPoints) + "; simplify it");
      scope_.problems().raise();
    }
    if (node.is_list() && node.children.size() == 2) {
      return {number(node.children[0], key), number(node.children[1], key)};
    }
    if (!reader.refuse_decimal_commas(node)) {
      reader.refuse(node, "a point is two expressions; write [x, y]");
    }
    return {Graph::kZero, Graph::kZero};
  }

  Terms points(const Node& list, const std::string& key, std::size_t fewest) {
    Terms numbers;
    if (!list.is_list() || list.children.size() < fewest) {
      scope_.reader(key).refuse(list, "it needs at least " + std::to_string(fewest) +
                                          " points; write [[x, y], [x, y], ...]");
      return numbers;
    }
    for (const Node& entry : list.children) {
      for (const Term coordinate : point(entry, key)) numbers.push_back(coordinate);
    }
    return numbers;
  }

  void place(Terms& numbers, const Node& map) {
    const Node* turn = map.find("turn");
    const Node* at = map.find("at");
    const Term angle = turn ? number(*turn, "drawing.turn") : Graph::kZero;
    const Terms origin = at ? point(*at, "drawing.at") : Terms(2, Graph::kZero);
    move(scope_.graph(), numbers, angle, origin);
  }

  Ink ink_in(const Node& map) {
    const Parameter inks{.type = Type::choice,
                         .choices = {"body", "detail", "tolerance", "obstacle"}};
    const Node* node = map.find("ink");
    const auto name = node ? scope_.reader("drawing.ink").value(*node, inks) : std::nullopt;
    if (!name) return Ink::body;
    return static_cast<Ink>(std::ranges::find(inks.choices, std::get<std::string>(*name)) -
                            inks.choices.begin());
  }

  void read_shape(const Node& written) {
    const ValueReader reader = scope_.reader("drawing.shapes");
    if (!reader.expect(written, Node::Kind::map, "a shape, like {line: [[0, 0], [x, y]]}")) return;
    const Node map = with_known_keys(
        written, {"line", "polygon", "circle", "radius", "at", "turn", "ink"}, reader);
    const Node* line = map.find("line");
    const Node* polygon = map.find("polygon");
    const Node* circle = map.find("circle");
    const Node* radius = map.find("radius");
    if (std::ranges::count(std::array{line, polygon, circle}, nullptr) != 2 ||
        (circle == nullptr) != (radius == nullptr)) {
      reader.refuse(written,
                    "this is not one shape; write a `line`, a `polygon`, or a `circle` with its "
                    "`radius`, and begin each with a dash");
      return;
    }
    inputs_ = 0;
    Shape& shape = system_.shapes.emplace_back();
    if (line) shape = {.numbers = points(*line, "drawing.line", 2)};
    if (polygon)
      shape = {.kind = Shape::Kind::polygon, .numbers = points(*polygon, "drawing.polygon", 3)};
    if (circle) shape = {.kind = Shape::Kind::circle, .numbers = point(*circle, "drawing.circle")};
    place(shape.numbers, map);
    if (radius) shape.numbers.push_back(number(*radius, "drawing.radius"));
    shape.ink = ink_in(map);
    shape.moves = (inputs_ & kState) != 0;
  }

  Scope& scope_;
  System& system_;
  Inputs inputs_ = 0;  ///< Of the shape that is being read.
  std::size_t points_ = 0;
};

}  // namespace

void read_picture(const Node& drawing, Scope& scope, System& system) {
  PictureReader(scope, system).read(drawing);
}

void picture_body(System& system) {
  const auto state = [&](Role role) {
    const std::optional<std::size_t> index = system.state_with(role);
    return index ? system.graph.input(*index) : Graph::kZero;
  };
  system.trail = {state(Role::x), state(Role::y)};
  Terms corners = system.body.corners;
  move(system.graph, corners, state(Role::heading), system.trail);
  system.shapes.push_back(
      {corners.size() > 4 ? Shape::Kind::polygon : Shape::Kind::line, Ink::body, true, corners});
  for (std::size_t i = 0; system.body.radius != Graph::kZero && i < corners.size(); i += 2) {
    system.shapes.push_back(
        {Shape::Kind::circle, Ink::body, true, {corners[i], corners[i + 1], system.body.radius}});
  }
}

}  // namespace calf::systems
