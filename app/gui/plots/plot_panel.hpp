#pragma once

#include <QWidget>

#include "app/gui/plots/pages.hpp"

class QTabBar;

namespace calf::gui {

class Chart;

/// The pages of plots, under tabs. They share their zoom and their cursor.
class PlotPanel : public QWidget {
  Q_OBJECT

 public:
  explicit PlotPanel(Session& session, QWidget* parent = nullptr);

  void show_page(Page page);
  QAction* logarithmic_action() { return logarithmic_; }
  void zoom(double factor);
  void fit();

  /// The page on show, with no cursor and in light colours.
  Figure figure_for_paper() const;

 signals:
  /// The user asked for a menu over that panel.
  void menu_wanted(QPoint global, std::size_t panel);

 protected:
  void showEvent(QShowEvent* event) override;
  void changeEvent(QEvent* event) override;

 private:
  bool counts_episodes() const { return view_.page == Page::learning; }
  void redraw_soon();
  void redraw();
  void pick(double x);
  void set_zoom(std::optional<Interval> range);

  Session& session_;
  QTabBar* tabs_;
  Chart* chart_;
  QAction* logarithmic_;
  PageView view_;
  std::optional<double> hovered_;
  QTimer redraw_;
};

}  // namespace calf::gui
