// Everything that the scene shows, and how it is painted, for the window and for files alike.
#pragma once

#include <QPolygonF>

#include "app/gui/run/course.hpp"
#include "app/gui/run/session.hpp"
#include "app/gui/scene/camera.hpp"
#include "app/gui/scene/heat_map.hpp"

class QPainter;

namespace calf::gui {

struct Scene {
  const Session& session;
  const HeatMap& heat_map;
  report::TaskView& view;
  double time = 0;  ///< The task's, at the instant on show. The view has been set to it.
  Space space;
  Camera camera;
  Box room;  ///< What the camera was last fitted to. In three dimensions it gets the axes.
  Course course;
  Theme theme;
  bool trails_by_mode = false;
  bool is_past = false;          ///< Live play has changed the course since the instant on show.
  bool obstacles_moved = false;  ///< Those of `course` are not those that the model draws.

  /// At the instant on show. It has a number for each free state too.
  Numbers target() const {
    return view.task().target_moves() ? view.whole_target(time) : course.target;
  }

  /// The run's state at the instant on show.
  Numbers state_of(const Run& run) const {
    if (run.history.empty()) return run.ghost ? run.scenario.start : course.start;
    return run.history.state(run.history.row_at(clock_of(run)));
  }
  double clock_of(const Run& run) const {
    return run.ghost ? session.ghost_clock() : session.clock();
  }
  QPointF pixel(In state) const { return camera.pixel(space.place(state)); }
  QPolygonF floor_pixels(QPolygonF points) const;
};

void paint_scene(QPainter& painter, const Scene& scene);

/// The box around all that there is to see.
Box scene_extent(const Scene& scene);

/// In pixels.
double body_radius(const Scene& scene, In state);

/// Shows where a push would put the selected run.
void paint_push(QPainter& painter, const Scene& scene, In pushed_state);

}  // namespace calf::gui
