#pragma once

#include <QWidget>

#include "app/gui/run/session.hpp"

class QComboBox;
class QToolButton;

namespace calf::gui {

class CourseMenu;
class Note;
class SceneView;

/// The scene, under its scenario's name and description and above its own controls.
class ScenePanel : public QWidget {
  Q_OBJECT

 public:
  ScenePanel(Session& session, const PluginRegistry& plugins);

  SceneView& view() { return *view_; }
  const QList<QAction*>& adding_actions() const;
  void describe(const Scenario& scenario);

 private:
  QLayout* make_controls();
  void take_new_runs();
  void prompt();

  Session& session_;
  Note* name_;
  Note* description_;
  Note* failure_;
  Note* prompt_;
  SceneView* view_;
  CourseMenu* course_menu_;
  QComboBox* heat_;
  QComboBox* space_;
};

}  // namespace calf::gui
