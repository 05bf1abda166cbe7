// What the mouse can grab in the scene, and what a drag makes of it.
#pragma once

#include "app/gui/scene/scene.hpp"

namespace calf::gui {

struct Handle {
  enum class Kind {
    start_heading,
    target_heading,
    body,
    target,
    start,
    obstacle_knob,
    obstacle,
    zone_size,
    zone
  };
  Kind kind;
  QPointF pixel;
  double radius = 0;
  std::size_t index = 0;  ///< Of the zone, or of the obstacle among those of its kind.
  Obstacle obstacle = Obstacle::wall;
  std::size_t knob = 0;
  QPolygonF outline{};  ///< Of an obstacle, in pixels.

  bool is_of_obstacle() const { return kind == Kind::obstacle || kind == Kind::obstacle_knob; }
  bool is_of_zone() const { return kind == Kind::zone || kind == Kind::zone_size; }
};

/// Those that come first are on top.
std::vector<Handle> scene_handles(const Scene& scene);

/// Where the knobs of several obstacles meet, that of the `active` one wins.
std::optional<Handle> handle_at(const Scene& scene, QPointF pixel,
                                const std::optional<Handle>& active);

/// What the mouse can do with it.
QString hint_for(const Scene& scene, const Handle& handle);

/// Adds the knobs for turning and sizing, and a ring around the `active` handle.
void paint_handles(QPainter& painter, const Scene& scene, const std::optional<Handle>& active);

struct Drag {
  QPointF from;  ///< In pixels.
  QPointF to;
  bool lifts = false;  ///< Along the third axis.
};

Numbers dragged_state(const Scene& scene, Numbers state, const Drag& drag);

/// `course` is as it was when the handle was grabbed.
Course dragged_course(const Scene& scene, Course course, const Handle& handle, const Drag& drag);

/// Without the handle's obstacle or zone.
Course course_without(Course course, const Handle& handle);

}  // namespace calf::gui
