#include "core/systems/picture.hpp"

#include "core/control/vector.hpp"

namespace calf::systems {

void draw_shapes(Canvas& canvas, const std::vector<Shape>& shapes, In numbers, bool moving) {
  std::vector<Point> points;
  for (const Shape& shape : shapes) {
    const In own = numbers.first(shape.numbers.size());
    numbers = numbers.subspan(own.size());
    if (shape.moves != moving || !all_finite(own)) continue;
    points.clear();
    for (std::size_t i = 0; i + 1 < own.size(); i += 2) points.push_back({own[i], own[i + 1]});
    if (shape.kind == Shape::Kind::circle) canvas.circle(points[0], std::abs(own[2]), shape.ink);
    if (shape.kind == Shape::Kind::polygon) canvas.polygon(points, shape.ink);
    for (std::size_t i = 1; shape.kind == Shape::Kind::line && i < points.size(); ++i) {
      canvas.line(points[i - 1], points[i], shape.ink);
    }
  }
}

}  // namespace calf::systems
