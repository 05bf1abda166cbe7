#pragma once

#include <tuple>

#include <calf/agent.hpp>

namespace calf::python {

/// Its kind, its ink, and x and y of each point. A circle's radius comes last.
using Shape = std::tuple<std::string, int, Numbers>;

/// Notes what a model draws.
class Shapes final : public Canvas {
 public:
  void line(Point from, Point to, Ink ink) override {
    add("line", ink, {from.x, from.y, to.x, to.y});
  }

  void polygon(std::span<const Point> corners, Ink ink) override {
    Numbers numbers;
    for (const Point& corner : corners) numbers.insert(numbers.end(), {corner.x, corner.y});
    add("polygon", ink, std::move(numbers));
  }

  void circle(Point center, double radius, Ink ink) override {
    add("circle", ink, {center.x, center.y, radius});
  }

  std::vector<Shape> drawn;

 private:
  void add(const char* kind, Ink ink, Numbers numbers) {
    drawn.emplace_back(kind, static_cast<int>(ink), std::move(numbers));
  }
};

/// Empty if the model has no drawing.
inline std::vector<Shape> shapes_at(const Task& task, In state) {
  Shapes shapes;
  if (const auto* drawing = dynamic_cast<const Drawing*>(&task.model())) {
    drawing->draw_surroundings(shapes, task.target());
    drawing->draw_body(shapes, state);
  }
  return std::move(shapes.drawn);
}

}  // namespace calf::python
