#pragma once

#include <QWidget>

#include "app/gui/run/session.hpp"

class QComboBox;
class QToolButton;

namespace calf::gui {

class BriefNote;
class CourseMenu;
class Note;
class PromiseBar;
class SceneView;

/// The scene, under its scenario's name and description and above its own controls.
class ScenePanel : public QWidget {
  Q_OBJECT

 public:
  explicit ScenePanel(Session& session);

  SceneView& view() { return *view_; }
  const QList<QAction*>& adding_actions() const;
  void describe(const Scenario& scenario);

 protected:
  void resizeEvent(QResizeEvent* event) override;

 private:
  QLayout* make_controls();
  void take_new_runs();
  void prompt();

  Session& session_;
  BriefNote* name_;
  BriefNote* description_;
  BriefNote* failure_;
  PromiseBar* promise_;
  Note* prompt_;
  SceneView* view_;
  CourseMenu* course_menu_;
  QComboBox* heat_;
  QComboBox* space_;
};

}  // namespace calf::gui
