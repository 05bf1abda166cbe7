#pragma once

#include <QObject>
#include <QPointF>
#include <optional>

#include "app/gui/run/course.hpp"

class QAction;
class QMenu;

namespace calf::gui {

class SceneView;

/// The commands that add obstacles and cost zones, and the scene's menu under the right button.
class CourseMenu : public QObject {
 public:
  explicit CourseMenu(SceneView& view);

  /// They add between the start and the target.
  const QList<QAction*>& actions() const { return actions_; }

  /// Enables those that the scenario on show can take.
  void refresh();

 private:
  void pop_up(QPoint pixel);
  QPointF free_place(double size) const;

  /// A cost zone, if `kind` is empty.
  void add(std::optional<Obstacle> kind);

  SceneView& view_;
  QList<QAction*> actions_;
  std::optional<QPointF> clicked_;  ///< In the world's frame, while the menu is open there.
};

}  // namespace calf::gui
