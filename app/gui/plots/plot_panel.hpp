#pragma once

#include <QWidget>

#include "app/gui/plots/pages.hpp"

class QMenu;
class QScrollArea;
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

  /// For another scenario: with no zoom, and scrolled to the top.
  void start_afresh(Page page);

  /// Adds the quantities that can be laid over a plot of the page on show, or a menu for each plot.
  void offer_overlays(QMenu& menu, std::size_t panel);
  void offer_overlays(QMenu& menu);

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
  QScrollArea* scroller_;
  Chart* chart_;
  QAction* logarithmic_;
  PageView view_;
  std::optional<double> hovered_;
  QTimer redraw_;
};

}  // namespace calf::gui
