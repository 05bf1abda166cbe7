#pragma once

#include <QTreeWidget>

#include "app/gui/run/session.hpp"

namespace calf::gui {

/// A row for each run and ghost, with its episode's figures at the instant on show.
class Scoreboard : public QTreeWidget {
  Q_OBJECT

 public:
  enum Column {
    agent,
    cost,
    reach_time,
    own_share,
    violations,
    shield_share,
    breaches,
    first_counter
  };

  explicit Scoreboard(Session& session);

 protected:
  void changeEvent(QEvent* event) override;
  void resizeEvent(QResizeEvent* event) override;
  void keyPressEvent(QKeyEvent* event) override;

 private:
  std::vector<const Run*> rows() const;
  void rebuild();
  void refresh();
  void share_width();

  Session& session_;
};

/// Whether the selected run's certificate holds at the instant on show, in words.
struct Standing {
  QString words;
  QColor Theme::*colour;
};
Standing standing_of(const Session& session);

}  // namespace calf::gui
