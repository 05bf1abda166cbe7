#pragma once

#include <QWidget>

#include "app/gui/edit/scenario_editor.hpp"

namespace calf::gui {

/// Picks which case of a sweep the window shows. It is hidden if there is nothing to pick.
class CasePicker : public QWidget {
 public:
  explicit CasePicker(ScenarioEditor& editor);
  void refresh();

 private:
  QWidget* make_row(const SweepAxis& axis);
  void pick(const std::string& key, int index);

  ScenarioEditor& editor_;
  bool picking_ = false;
};

}  // namespace calf::gui
