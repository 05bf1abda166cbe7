#pragma once

#include <QWidget>

#include "app/gui/run/session.hpp"

class QComboBox;
class QToolButton;

namespace calf::gui {

class Note;
class SceneView;

/// The scene, under its scenario's name and description and above its own controls.
class ScenePanel : public QWidget {
  Q_OBJECT

 public:
  explicit ScenePanel(Session& session);

  SceneView& view() { return *view_; }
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
  QComboBox* heat_;
  QComboBox* space_;
};

}  // namespace calf::gui
