#pragma once

#include <QSet>
#include <QWidget>

#include "app/gui/scene/handles.hpp"

namespace calf::gui {

/// The scene as a widget: it pans, zooms, drags, pushes and steers.
class SceneView : public QWidget {
  Q_OBJECT

 public:
  explicit SceneView(Session& session);

  /// As it is shown now.
  Scene scene() const;
  Course stored_course() const;
  HeatMap& heat_map() { return heat_map_; }

  /// Shows everything, and keeps doing so until the user pans or zooms.
  void fit();
  void zoom(double factor);
  void prefer_drawing(bool prefer);
  void colour_trails_by_mode(bool by_mode);

  /// A push for those who use no mouse: to the body's left.
  void push_aside();

 signals:
  /// In live play it comes in mid-drag too. All edits within one grip are one gesture.
  void edited(const Course& course);
  void gripped(bool held);

  /// What the mouse can do where it is.
  void hint(const QString& text);

 protected:
  void paintEvent(QPaintEvent* event) override;
  void resizeEvent(QResizeEvent* event) override;
  void mousePressEvent(QMouseEvent* event) override;
  void mouseMoveEvent(QMouseEvent* event) override;
  void mouseReleaseEvent(QMouseEvent* event) override;
  void mouseDoubleClickEvent(QMouseEvent* event) override;
  void wheelEvent(QWheelEvent* event) override;
  void keyPressEvent(QKeyEvent* event) override;
  void keyReleaseEvent(QKeyEvent* event) override;
  void focusOutEvent(QFocusEvent* event) override;
  void leaveEvent(QEvent* event) override;

 private:
  Space space() const;
  void take_new_runs();
  void follow_runs();
  void make_room_for_legend();
  void frame_room();
  void hover(QPointF pixel);
  void drag(QPointF pixel, Qt::KeyboardModifiers modifiers);
  void pass_on_drag();
  void end_drag(bool keep);
  void steer();

  Session& session_;
  HeatMap heat_map_;
  Camera camera_;
  Box room_;
  std::size_t dimensions_ = 0;
  bool fitting_ = true;
  bool prefer_drawing_ = true;
  bool trails_by_mode_ = false;

  Course course_;
  Course grabbed_;                ///< As it was when the drag began.
  std::optional<Handle> handle_;  ///< Under the mouse, or in its grip.
  std::optional<QPointF> pressed_at_;
  QPointF mouse_;
  bool hinting_ = false;
  bool dragged_ = false;
  bool passing_on_ = false;
  QTimer drag_timer_;
  Numbers push_from_;
  Numbers push_to_;
  QSet<int> arrows_;
};

}  // namespace calf::gui
