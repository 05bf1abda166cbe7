// Everything that the scene shows, and how it is painted, for the window and for files alike.
#pragma once

#include "app/gui/run/session.hpp"
#include "app/gui/scene/camera.hpp"
#include "app/gui/scene/heat_map.hpp"

class QPainter;

namespace calf::gui {

/// The parts of a scenario that can be dragged.
struct Course {
  Numbers start;
  Numbers target;
  std::vector<CostZone> zones;

  static Course of(const Scenario& scenario) {
    return {scenario.start, scenario.target, scenario.cost.zones};
  }
};

/// Something to grab.
struct Handle {
  enum class Kind { start_heading, target_heading, body, target, start, zone_size, zone };
  Kind kind;
  QPointF pixel;
  double radius = 0;
  std::size_t zone = 0;
};

struct Scene {
  const Session& session;
  const HeatMap& heat_map;
  Space space;
  Camera camera;
  Box room;  ///< What the camera was last fitted to. In three dimensions it gets the axes.
  Course course;
  Theme theme;
  bool trails_by_mode = false;

  /// The run's state at the instant on show.
  Numbers state_of(const Run& run) const {
    if (run.history.empty()) return run.ghost ? run.scenario.start : course.start;
    return run.history.state(run.history.row_at(clock_of(run)));
  }
  double clock_of(const Run& run) const {
    return run.ghost ? session.ghost_clock() : session.clock();
  }
  QPointF pixel(In state) const { return camera.pixel(space.place(state)); }
};

void paint_scene(QPainter& painter, const Scene& scene);

/// The box around all that there is to see.
Box scene_extent(const Scene& scene);

/// Those that come first are on top.
std::vector<Handle> scene_handles(const Scene& scene);

/// Adds the handles for turning and sizing, and a ring around the `active` one.
void paint_handles(QPainter& painter, const Scene& scene, const std::optional<Handle>& active);

/// Shows where a push would put the selected run.
void paint_push(QPainter& painter, const Scene& scene, In pushed_state);

}  // namespace calf::gui
