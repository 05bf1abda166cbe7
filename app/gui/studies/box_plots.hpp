#pragma once

#include <QAbstractScrollArea>
#include <functional>
#include <map>

#include "app/report/plot.hpp"
#include "core/study/results.hpp"

namespace calf::gui {

struct Theme;

/// Box plots of the cost, with a panel for each setting, a row for each agent and a point for each
/// run. Only what is in view is worked out, so a study may be of any size.
class BoxPlots : public QAbstractScrollArea {
 public:
  using RunHandler = std::function<void(std::size_t run)>;

  /// `results` must outlive the widget.
  BoxPlots(const Results& results, RunHandler clicked);

  /// Rings the run's point, and scrolls to it.
  void mark(std::size_t run);

  /// In the viewport. The failed runs of a row share one point, beside the frame.
  QPointF point_of(std::size_t run);

  QSize sizeHint() const override;

 protected:
  bool viewportEvent(QEvent* event) override;
  void paintEvent(QPaintEvent* event) override;
  void resizeEvent(QResizeEvent* event) override;
  void scrollContentsBy(int dx, int dy) override;
  void mouseMoveEvent(QMouseEvent* event) override;
  void mouseReleaseEvent(QMouseEvent* event) override;

 private:
  struct Row {
    BoxPlot box;
    std::size_t failed = 0;
    std::vector<std::size_t> runs{};  ///< Without those that another's point would hide.
  };

  /// Where a row lies among all of them.
  struct Place {
    std::size_t setting;
    std::size_t agent;

    auto operator<=>(const Place&) const = default;
  };

  const report::Axis& axis_of(std::size_t setting);
  const Row& row_at(Place place);
  Place place_at(double y) const;
  double title_height() const;
  double panel_height() const;
  QRectF frame_of(std::size_t setting) const;
  double middle_of(Place place) const;
  double x_of(std::size_t setting, double cost);
  std::optional<std::size_t> run_near(QPointF where);
  QString box_text(Place place);
  void hover(std::optional<std::size_t> run);

  void draw_frame(QPainter& painter, const Theme& theme, std::size_t setting);
  void draw_row(QPainter& painter, const Theme& theme, Place place);
  void draw_box(QPainter& painter, const Theme& theme, Place place);

  const Results& results_;
  const Design& design_;
  RunHandler clicked_;
  double name_width_ = 0;
  double failure_width_ = 0;
  double row_height_ = 0;
  std::map<std::size_t, report::Axis> axes_;
  std::map<Place, Row> rows_;
  std::optional<std::size_t> marked_;
  std::optional<std::size_t> hovered_;
};

}  // namespace calf::gui
