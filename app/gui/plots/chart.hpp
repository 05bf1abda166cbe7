#pragma once

#include <QWidget>

#include "app/gui/plots/figure.hpp"
#include "app/gui/theme.hpp"

class QCustomPlot;

namespace calf::gui {

/// Draws a Figure, and says what the mouse asks of it.
class Chart : public QWidget {
  Q_OBJECT

 public:
  explicit Chart(QWidget* parent = nullptr);

  void show_figure(Figure figure, const Theme& theme);
  const Figure& figure() const { return figure_; }

  /// Where a value of the x axis is, across the widget.
  double pixel_of(double x) const;
  std::size_t panel_at(int y) const;

  /// Paints a figure with lines that stay lines in a PDF or SVG file.
  static void paint_for_paper(QPaintDevice& device, QSize size, const Figure& figure);

 signals:
  void hovered(std::optional<double> x);
  void picked(double x);
  void zoomed(std::optional<Interval> range);

 protected:
  void resizeEvent(QResizeEvent* event) override;
  void mousePressEvent(QMouseEvent* event) override;
  void mouseMoveEvent(QMouseEvent* event) override;
  void mouseDoubleClickEvent(QMouseEvent* event) override;
  void wheelEvent(QWheelEvent* event) override;
  void leaveEvent(QEvent* event) override;

 private:
  void lay_out();
  double x_at(QPointF pixel) const;

  QCustomPlot* plot_;
  Figure figure_;
  Theme theme_;
  double grabbed_x_ = 0;
};

}  // namespace calf::gui
