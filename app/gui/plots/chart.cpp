#include "app/gui/plots/chart.hpp"

#include <qcustomplot.h>

#include "app/gui/plots/annotations.hpp"
#include "app/gui/plots/value_axis.hpp"

namespace calf::gui {
namespace {

constexpr int kBandHeight = 10;
constexpr int kLeastPanelHeight = 44;

class AnnotationLayer : public QCPLayerable {
 public:
  AnnotationLayer(QCustomPlot* plot, const Figure& figure, const Theme& theme)
      : QCPLayerable(plot, "legend"), figure_(figure), theme_(theme) {}

 protected:
  void applyDefaultAntialiasingHint(QCPPainter* painter) const override {
    painter->setAntialiasing(false);
  }

  void draw(QCPPainter* painter) override {
    std::vector<QRect> frames;
    for (std::size_t i = 0; i < figure_.panels.size(); ++i) {
      const QCPAxisRect& axes = *mParentPlot->axisRect(static_cast<int>(i));
      frames.push_back(axes.rect());
      const Panel& panel = figure_.panels[i];
      const QCPAxis& axis = *axes.axis(QCPAxis::atLeft);
      const auto draw_lines = [&](const std::vector<double>& values, const QPen& pen) {
        painter->setPen(pen);
        for (const double value : values) {
          const double height = height_of(value, panel.scale);
          if (!panel.excuse.isEmpty() || !axis.range().contains(height)) continue;
          const double y = axis.coordToPixel(height);
          painter->drawLine(QLineF(axes.left(), y, axes.right(), y));
        }
      };
      draw_lines(panel.levels, QPen(theme_.soft_ink, 0, Qt::DashLine));
      draw_lines(panel.limits, QPen(theme_.danger, 0));
      for (const Curve& curve : panel.curves) draw_rings(*painter, axes, curve, panel.scale);
    }
    painter->setFont(mParentPlot->font());
    paint_annotations(*painter, figure_, theme_, mParentPlot->viewport().width(), frames);
  }

 private:
  void draw_rings(QCPPainter& painter, const QCPAxisRect& axes, const Curve& curve,
                  Scale scale) const {
    painter.save();
    painter.setAntialiasing(true);
    painter.setPen(QPen(curve.pen.color(), 1.4));
    painter.setBrush(theme_.paper);
    for (const QPointF ring : curve.rings) {
      const QPointF pixel(axes.axis(QCPAxis::atBottom)->coordToPixel(ring.x()),
                          axes.axis(QCPAxis::atLeft)->coordToPixel(height_of(ring.y(), scale)));
      if (QRectF(axes.rect()).contains(pixel)) painter.drawEllipse(pixel, 3, 3);
    }
    painter.restore();
  }

  const Figure& figure_;
  const Theme& theme_;
};

/// Keeps to whole numbers where the axis counts, and leaves room for the cursor's tag.
class AbscissaTicker : public QCPAxisTicker {
 public:
  AbscissaTicker(const Figure& figure, int width, int tag_width)
      : whole_(figure.whole_x),
        cursor_(figure.cursor),
        clearance_(figure.x_range.length() * tag_width / width),
        last_tag_(figure.x_range.high - (whole_ ? 0 : clearance_ / 3)) {
    setTickCount(std::max(2, width / 70));
  }

 protected:
  double getTickStep(const QCPRange& range) override {
    const double step = QCPAxisTicker::getTickStep(range);
    largest_ = range.upper;
    return step_ = whole_ ? std::max(1.0, std::floor(step)) : step;
  }
  QString getTickLabel(double tick, const QLocale& /*locale*/, QChar /*format*/,
                       int /*precision*/) override {
    if (cursor_ && std::abs(tick - std::min(*cursor_, last_tag_)) < clearance_) return " ";
    return tick_text(tick, step_, largest_);
  }

 private:
  bool whole_;
  std::optional<double> cursor_;
  double clearance_;
  double last_tag_;  ///< The tag stops short of the right edge.
  double step_ = 1;
  double largest_ = 1;
};

void show_values(QCPAxis& axis, const Panel& panel, const ValueAxis& values) {
  const auto ticker = QSharedPointer<QCPAxisTickerText>::create();
  for (const auto& [position, label] : values.ticks) ticker->addTick(position, label);
  axis.setScaleType(panel.scale == Scale::logarithmic ? QCPAxis::stLogarithmic : QCPAxis::stLinear);
  axis.setTicker(ticker);
  axis.setNumberFormat("g");
  axis.setVisible(panel.bands.empty());
  axis.setRange(values.range.low, values.range.high);
}

void style_axis(QCPAxis& axis, const Theme& theme, const QFont& font) {
  axis.setBasePen(QPen(theme.tint(theme.soft_ink, 0.6), 0));
  axis.setTickPen(axis.basePen());
  axis.setTickLength(0, 3);
  axis.setSubTicks(false);
  axis.setTickLabelPadding(3);
  axis.setTickLabelColor(theme.soft_ink);
  axis.setTickLabelFont(font);
  axis.setLabelPadding(2);
  axis.setLabelColor(theme.ink);
  axis.setLabelFont(font);
  axis.grid()->setPen(QPen(theme.grid, 0));
  axis.grid()->setZeroLinePen(Qt::NoPen);
}

void show_curves(QCustomPlot& plot, QCPAxisRect& axes, const Panel& panel) {
  const auto count = static_cast<int>(panel.curves.size());
  while (axes.graphs().size() > count) plot.removeGraph(axes.graphs().back());
  while (axes.graphs().size() < count) {
    plot.addGraph(axes.axis(QCPAxis::atBottom), axes.axis(QCPAxis::atLeft));
  }
  const QList<QCPGraph*> graphs = axes.graphs();
  for (int i = 0; i < count; ++i) {
    const Curve& curve = panel.curves[i];
    graphs[i]->setLayer(curve.on_top ? "axes" : "main");
    graphs[i]->setPen(curve.pen);
    graphs[i]->setAdaptiveSampling(false);
    graphs[i]->setScatterStyle(curve.dotted ? QCPScatterStyle(QCPScatterStyle::ssDisc, 6)
                                            : QCPScatterStyle());
    QList<double> heights = curve.y;
    for (double& value : heights) value = height_of(value, panel.scale);
    graphs[i]->setData(curve.x, heights, true);
  }
}

}  // namespace

Chart::Chart(QWidget* parent) : QWidget(parent), plot_(new QCustomPlot(this)) {
  setMouseTracking(true);
  plot_->setAttribute(Qt::WA_TransparentForMouseEvents);
  plot_->setFocusPolicy(Qt::NoFocus);
  plot_->setLocale(QLocale::c());
  plot_->setAutoAddPlottableToLegend(false);
  // Wide lines are far quicker as separate strokes than as one path.
  plot_->setPlottingHint(QCP::phFastPolylines);
  // With no layer in a buffer of its own, a frame is one pixmap.
  plot_->layer("overlay")->setMode(QCPLayer::lmLogical);
  plot_->plotLayout()->clear();
  plot_->plotLayout()->setRowSpacing(0);
  new AnnotationLayer(plot_, figure_, theme_);
}

void Chart::show_figure(Figure figure, const Theme& theme) {
  figure_ = std::move(figure);
  theme_ = theme;
  const auto count = static_cast<int>(figure_.panels.size());
  if (plot_->axisRectCount() != count) {
    plot_->clearGraphs();
    plot_->plotLayout()->clear();
    for (int i = 0; i < count; ++i) {
      auto* axes = new QCPAxisRect(plot_);
      plot_->plotLayout()->addElement(i, 0, axes);
      for (QCPAxis* axis : axes->axes()) axis->grid()->setLayer("grid");
    }
  }
  for (int i = 0; i < count; ++i) show_curves(*plot_, *plot_->axisRect(i), figure_.panels[i]);
  lay_out();
}

void Chart::lay_out() {
  const QFontMetrics metrics(plot_->font());
  const int line = metrics.height();
  const int heading = line + 12;
  const QMargins around(0, legend_height(figure_, metrics, width()), 0, 2 * line + 12);
  const auto count = static_cast<int>(figure_.panels.size());
  const int least = around.top() + around.bottom() + count * (heading + kLeastPanelHeight);
  const int ticks = std::clamp((height() - least) / std::max(1, count) / (3 * line) + 2, 3, 8);
  setMinimumHeight(least);
  int left = metrics.horizontalAdvance("-0.00025") + 4;
  std::vector<ValueAxis> values;
  for (const Panel& panel : figure_.panels) {
    for (const Tick& tick : values.emplace_back(value_axis(panel, ticks)).ticks) {
      left = std::max(left, metrics.horizontalAdvance(tick.label) + 12);
    }
  }
  const auto ticker = QSharedPointer<AbscissaTicker>::create(
      figure_, std::max(1, width() - left),
      metrics.horizontalAdvance(figure_.cursor_text) / 2 + line + 4);
  plot_->setBackground(theme_.paper);
  plot_->plotLayout()->setAutoMargins(QCP::msNone);
  plot_->plotLayout()->setMargins(around);
  for (int i = 0; i < count; ++i) {
    const Panel& panel = figure_.panels[i];
    QCPAxisRect& axes = *plot_->axisRect(i);
    QCPAxis& x = *axes.axis(QCPAxis::atBottom);
    axes.setAutoMargins(QCP::msNone);
    axes.setMargins({left, heading, 14, 0});
    const int band_height = kBandHeight * static_cast<int>(panel.bands.size()) + 2;
    axes.setMinimumSize(0, panel.bands.empty() ? 0 : band_height);
    axes.setMaximumSize(QWIDGETSIZE_MAX, panel.bands.empty() ? QWIDGETSIZE_MAX : band_height);
    for (QCPAxis* axis : axes.axes()) style_axis(*axis, theme_, plot_->font());
    show_values(*axes.axis(QCPAxis::atLeft), panel, values[i]);
    x.setRange(figure_.x_range.low, figure_.x_range.high);
    x.setTickLabels(i + 1 == count);
    x.setLabel(i + 1 == count ? figure_.x_title : QString());
    x.setTicker(ticker);
  }
  if (!isVisible()) return;
  plot_->setBufferDevicePixelRatio(devicePixelRatioF());
  plot_->replot(QCustomPlot::rpQueuedRefresh);
}

void Chart::paint_for_paper(QPaintDevice& device, QSize size, const Figure& figure) {
  Chart chart;
  chart.setFont(paper_font());
  chart.resize(size);
  chart.show_figure(figure, Theme::light());
  QCPPainter painter(&device);
  painter.setMode(QCPPainter::pmVectorized);
  painter.setMode(QCPPainter::pmNoCaching);
  painter.setMode(QCPPainter::pmNonCosmetic);
  painter.setWindow({{}, size});
  chart.plot_->toPainter(&painter, size.width(), size.height());
}

double Chart::pixel_of(double x) const {
  return plot_->axisRect()->axis(QCPAxis::atBottom)->coordToPixel(x);
}

double Chart::x_at(QPointF pixel) const {
  return plot_->axisRect()->axis(QCPAxis::atBottom)->pixelToCoord(pixel.x());
}

std::size_t Chart::panel_at(int y) const {
  int panel = 0;
  while (panel + 1 < plot_->axisRectCount() && y > plot_->axisRect(panel)->bottom()) ++panel;
  return panel;
}

void Chart::resizeEvent(QResizeEvent* /*event*/) {
  plot_->setGeometry(rect());
  lay_out();
}

void Chart::mousePressEvent(QMouseEvent* event) {
  grabbed_x_ = x_at(event->position());
  if (event->button() == Qt::LeftButton && !event->modifiers()) emit picked(grabbed_x_);
}

void Chart::mouseMoveEvent(QMouseEvent* event) {
  const Interval range = figure_.x_range;
  const double x = x_at(event->position());
  if (!event->buttons()) {
    emit hovered(x >= range.low && x <= range.high ? std::optional(x) : std::nullopt);
  } else if (event->buttons() == Qt::LeftButton && !event->modifiers()) {
    emit picked(x);
  } else {
    emit zoomed(Interval{range.low + grabbed_x_ - x, range.high + grabbed_x_ - x});
  }
}

void Chart::mouseDoubleClickEvent(QMouseEvent* /*event*/) {
  emit zoomed(std::nullopt);
}

void Chart::wheelEvent(QWheelEvent* event) {
  const double factor = std::pow(1.25, -event->angleDelta().y() / 120.0);
  const double x = x_at(event->position());
  const Interval range{x + (figure_.x_range.low - x) * factor,
                       x + (figure_.x_range.high - x) * factor};
  if (range.length() > 1e-3) emit zoomed(range);
}

void Chart::leaveEvent(QEvent* /*event*/) {
  emit hovered(std::nullopt);
}

}  // namespace calf::gui
