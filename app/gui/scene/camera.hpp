// From states to pixels.
#pragma once

#include <QRectF>
#include <QTransform>
#include <QtMath>
#include <array>
#include <optional>

#include "app/gui/run/history.hpp"
#include "core/simulation/scenario_task.hpp"

namespace calf::gui {

using Place = std::array<double, 3>;

/// The smallest box around some places.
struct Box {
  Place low{kInfinity, kInfinity, kInfinity};
  Place high{-kInfinity, -kInfinity, -kInfinity};

  void add(const Place& place) {
    constexpr double kFarthest = 1e9;  // A run that diverges must not overflow the view.
    for (std::size_t i = 0; i < place.size(); ++i) {
      if (std::isnan(place[i])) continue;
      low[i] = std::min(low[i], std::clamp(place[i], -kFarthest, kFarthest));
      high[i] = std::max(high[i], std::clamp(place[i], -kFarthest, kFarthest));
    }
  }
  bool contains(const Box& other) const {
    return std::ranges::equal(low, other.low, std::less_equal()) &&
           std::ranges::equal(high, other.high, std::greater_equal());
  }
  double side(std::size_t axis) const { return high[axis] - low[axis]; }
};

/// Where a state lies in the scene: in the model's own drawing, or else along its first states.
class Space {
 public:
  Space(const Model& model, bool prefer_drawing)
      : model_(&model), drawing_(prefer_drawing ? dynamic_cast<const Drawing*>(&model) : nullptr) {}

  /// Null in the space of the states.
  const Drawing* drawing() const { return drawing_; }
  std::size_t dimensions() const {
    return drawing_ ? 2 : std::min<std::size_t>(3, model_->state_size());
  }

  /// The state that an axis measures, if it is one.
  std::optional<std::size_t> state_along(std::size_t axis) const {
    if (axis >= dimensions()) return std::nullopt;
    return drawing_ ? state_with_role(model_->info(), axis == 0 ? Role::x : Role::y) : axis;
  }

  /// Whether two states span the floor, so that things can be dragged and mapped on it.
  bool has_floor() const { return state_along(0) && state_along(1); }

  /// The state that a handle turns.
  std::optional<std::size_t> heading() const {
    return drawing_ && has_floor() ? state_with_role(model_->info(), Role::heading) : std::nullopt;
  }

  /// Whether the floor is the plane in which cost zones lie.
  bool shows_zones() const {
    return has_floor() && state_along(0) == state_with_role(model_->info(), Role::x) &&
           state_along(1) == state_with_role(model_->info(), Role::y);
  }

  Place place(In state) const {
    if (drawing_) {
      const Point position = drawing_->position(state);
      return {position.x, position.y, 0};
    }
    Place result{};
    std::copy_n(state.begin(), dimensions(), result.begin());
    return result;
  }

  Place place(const History& history, std::size_t row) const {
    if (drawing_) return {history.at(Columns::x, row), history.at(Columns::y, row), 0};
    Place result{};
    for (std::size_t i = 0; i < dimensions(); ++i) result[i] = history.at(Columns::state(i), row);
    return result;
  }

 private:
  const Model* model_;
  const Drawing* drawing_;
};

/// A parallel projection. It looks straight down unless it is turned.
class Camera {
 public:
  QRectF area;  ///< In pixels.
  Place center{};
  double scale = 100;  ///< Pixels to a unit.
  Place stretch{1, 1,
                1};  ///< Of each axis, on top of that. Equal unless they measure unlike things.

  double scale_along(std::size_t axis) const { return scale * stretch[axis]; }

  void look(double yaw, double pitch) {
    yaw_ = yaw;
    pitch_ = std::clamp(pitch, 0.1, M_PI_2);
    right_ = {std::cos(yaw), std::sin(yaw), 0};
    up_ = {-std::sin(yaw) * std::sin(pitch_), std::cos(yaw) * std::sin(pitch_), std::cos(pitch_)};
  }
  void turn(QPointF pixels) { look(yaw_ - pixels.x() / 150, pitch_ + pixels.y() / 150); }

  QPointF pixel(const Place& place) const {
    constexpr double kFarthest = 1e6;  // QPainter's coordinates have a limited range.
    const auto along = [&](const Place& direction) {
      const Place axis = stretched(direction);
      const double distance = (place[0] - center[0]) * axis[0] + (place[1] - center[1]) * axis[1] +
                              (place[2] - center[2]) * axis[2];
      return std::clamp(scale * distance, -kFarthest, kFarthest);
    };
    return area.center() + QPointF(along(right_), -along(up_));
  }

  /// To pixels, from the level plane at that height.
  QTransform level(double height) const {
    const auto origin = [&](const Place& axis) {
      return scale * ((height - center[2]) * axis[2] - center[0] * axis[0] - center[1] * axis[1]);
    };
    const Place right = stretched(right_);
    const Place up = stretched(up_);
    return {scale * right[0],
            -scale * up[0],
            scale * right[1],
            -scale * up[1],
            area.center().x() + origin(right),
            area.center().y() - origin(up)};
  }

  /// The place at that height which lies under a pixel.
  Place place(QPointF pixel, double height = 0) const {
    const QPointF point = level(height).inverted().map(pixel);
    return {point.x(), point.y(), height};
  }

  /// The climb that looks like a move of so many pixels down.
  double climb(double pixels) const { return -pixels / (scale_along(2) * std::max(0.1, up_[2])); }

  void pan(QPointF pixels) {
    for (std::size_t i = 0; i < center.size(); ++i) {
      center[i] += (pixels.y() * up_[i] - pixels.x() * right_[i]) / scale_along(i);
    }
  }

  /// What is under `anchor` stays there.
  void zoom(double factor, QPointF anchor) {
    pan(area.center() - anchor);
    scale = std::clamp(scale * factor, kMinScale, kMaxScale);
    pan(anchor - area.center());
  }

  /// Shows all of `box`, with a margin in pixels.
  void frame(const Box& box, QSizeF margin) {
    QSizeF span(0, 0);
    for (std::size_t i = 0; i < center.size(); ++i) {
      center[i] = (box.low[i] + box.high[i]) / 2;
      span += QSizeF(std::abs(right_[i]), std::abs(up_[i])) * box.side(i) * stretch[i];
    }
    const QSizeF room = (area.size() - 2 * margin).expandedTo({20, 20});
    scale = std::clamp(std::min(room.width() / span.width(), room.height() / span.height()),
                       kMinScale, kMaxScale);
  }

 private:
  Place stretched(const Place& direction) const {
    return {direction[0] * stretch[0], direction[1] * stretch[1], direction[2] * stretch[2]};
  }

  static constexpr double kMinScale = 1e-5;
  static constexpr double kMaxScale = 1e6;
  double yaw_ = 0;
  double pitch_ = M_PI_2;
  Place right_{1, 0, 0};
  Place up_{0, 1, 0};
};

}  // namespace calf::gui
