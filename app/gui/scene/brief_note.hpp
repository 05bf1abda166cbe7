#pragma once

#include "app/gui/edit/inputs.hpp"

namespace calf::gui {

/// A note that gives way where room is short. What is cut off shows in its tool tip.
class BriefNote : public Note {
 public:
  explicit BriefNote(QColor Theme::*colour = &Theme::soft_ink);

  void set_most_lines(int lines);

  // A main window ignores a height that depends on the width, and lets its parts overlap.
  bool hasHeightForWidth() const override { return false; }
  QSize sizeHint() const override;
  QSize minimumSizeHint() const override;

 protected:
  bool event(QEvent* event) override;
  void resizeEvent(QResizeEvent* event) override;
  void paintEvent(QPaintEvent* event) override;

 private:
  bool is_cut() const { return heightForWidth(width()) > height(); }

  int most_lines_ = 1;
};

}  // namespace calf::gui
