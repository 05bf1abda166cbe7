#pragma once

#include <QWidget>

#include "app/gui/run/session.hpp"

namespace calf::gui {

class BriefNote;
class Note;

/// What the shield promises the selected run, and how that stands at the instant on show. It is
/// hidden while no run has a shield.
class PromiseBar : public QWidget {
 public:
  explicit PromiseBar(const Session& session);

  void set_most_lines(int lines);

 private:
  void refresh();

  const Session& session_;
  Note* verdict_;
  Note* proof_;
  BriefNote* words_;
};

}  // namespace calf::gui
