#include "app/gui/studies/box_plots.hpp"

#include <QHelpEvent>
#include <QPainter>
#include <QScrollBar>
#include <QToolTip>
#include <unordered_set>

#include "app/gui/studies/run_text.hpp"
#include "app/gui/theme.hpp"
#include "app/report/charts.hpp"
#include "app/report/ticks.hpp"
#include "app/report/wording.hpp"

namespace calf::gui {
namespace {

// Lengths are in pixels.
constexpr double kMargin = 8;
constexpr double kLine = 16;
constexpr double kAxisHeight = 2 * kLine + 6;
constexpr double kLeastRowHeight = 24;
constexpr double kMostRowHeight = 56;
constexpr double kTickSpacing = 48;
constexpr double kPointRadius = 2.2;
constexpr double kReach = 8;
constexpr std::size_t kNamesMeasured = 100;
constexpr std::size_t kMostRowsKept = 2000;

void draw_text(QPainter& painter, const QRectF& area, Qt::Alignment alignment,
               const QString& text) {
  const int width = static_cast<int>(area.width());
  painter.drawText(area, static_cast<int>(alignment | Qt::AlignVCenter),
                   painter.fontMetrics().elidedText(text.simplified(), Qt::ElideMiddle, width));
}

}  // namespace

BoxPlots::BoxPlots(const Results& results, RunHandler clicked)
    : results_(results),
      design_(results.design()),
      clicked_(std::move(clicked)),
      row_height_(kLeastRowHeight) {
  setObjectName("box plots");
  setAccessibleName("Box plots of the cost by agent");
  viewport()->setMouseTracking(true);
  verticalScrollBar()->setSingleStep(kLeastRowHeight);
  const QFontMetricsF metrics(paper_font());
  for (std::size_t agent = 0; agent < std::min(design_.agents.size(), kNamesMeasured); ++agent) {
    const QString name = qt(design_.agent_name(agent)).simplified();
    name_width_ = std::max(name_width_, metrics.horizontalAdvance(name) + 2);
  }
  if (const std::size_t failed = results.failure_count(); failed > 0) {
    failure_width_ = metrics.horizontalAdvance(QString("%1 failed").arg(failed)) + 2 * kMargin;
  }
}

QSize BoxPlots::sizeHint() const {
  return {320, 300};
}

double BoxPlots::title_height() const {
  return kMargin + (design_.settings.swept() ? kLine : 0);
}

double BoxPlots::panel_height() const {
  return title_height() + row_height_ * static_cast<double>(design_.agents.size()) + kAxisHeight;
}

QRectF BoxPlots::frame_of(std::size_t setting) const {
  const double width = viewport()->width();
  const double left = std::round(std::min(name_width_, 0.4 * width)) + 2 * kMargin;
  const double top = static_cast<double>(setting) * panel_height() - verticalScrollBar()->value();
  return {left, top + title_height(),
          std::max(1.0, std::round(width - left - failure_width_ - 2 * kMargin)),
          panel_height() - title_height() - kAxisHeight};
}

double BoxPlots::middle_of(Place place) const {
  return frame_of(place.setting).top() + row_height_ * (static_cast<double>(place.agent) + 0.5);
}

BoxPlots::Place BoxPlots::place_at(double y) const {
  const auto index = [](double position, const Factor& factor) {
    return std::min(static_cast<std::size_t>(std::max(0.0, position)), factor.size() - 1);
  };
  const std::size_t setting =
      index((y + verticalScrollBar()->value()) / panel_height(), design_.settings);
  return {setting, index((y - frame_of(setting).top()) / row_height_, design_.agents)};
}

double BoxPlots::x_of(std::size_t setting, double cost) {
  const QRectF frame = frame_of(setting);
  return frame.left() + axis_of(setting).scale.place(cost) * frame.width();
}

QPointF BoxPlots::point_of(std::size_t run) {
  const Place place{design_.settings.level(run), design_.agents.level(run)};
  const RunOutcome& outcome = results_.outcome(run);
  if (outcome.failed()) return {frame_of(place.setting).right() + kMargin + 2, middle_of(place)};
  return {x_of(place.setting, outcome.total_cost),
          middle_of(place) + 0.55 * row_height_ * report::scatter(design_.cases.level(run))};
}

const report::Axis& BoxPlots::axis_of(std::size_t setting) {
  if (const auto known = axes_.find(setting); known != axes_.end()) return known->second;
  Numbers costs;
  for (std::size_t agent = 0; agent < design_.agents.size(); ++agent) {
    std::ranges::copy(results_.costs({agent, setting}), std::back_inserter(costs));
  }
  return axes_[setting] = report::cost_axis("total cost", costs);
}

const BoxPlots::Row& BoxPlots::row_at(Place place) {
  if (const auto known = rows_.find(place); known != rows_.end()) return known->second;
  if (rows_.size() > kMostRowsKept) rows_.clear();
  const Group group{place.agent, place.setting};
  Row row{box_plot(results_.costs(group))};
  const QPointF corner(0, middle_of(place) - row_height_);
  std::unordered_set<int> covered;
  for (const std::size_t run : results_.runs(group)) {
    if (results_.outcome(run).failed()) ++row.failed;
    const QPoint cell = ((point_of(run) - corner) / kPointRadius).toPoint();
    if (covered.insert(cell.x() * 1000 + cell.y()).second) row.runs.push_back(run);
  }
  return rows_[place] = std::move(row);
}

std::optional<std::size_t> BoxPlots::run_near(QPointF where) {
  std::optional<std::size_t> nearest;
  double least = kReach;
  for (const std::size_t run : row_at(place_at(where.y())).runs) {
    const double distance = QLineF(where, point_of(run)).length();
    if (distance >= least) continue;
    least = distance;
    nearest = run;
  }
  return nearest;
}

void BoxPlots::mark(std::size_t run) {
  marked_ = run;
  const double y = point_of(run).y();
  if (y < 0 || y > viewport()->height()) {
    // The whole panel if it fits, since its title and its axis say what the point means.
    const double middle =
        panel_height() <= viewport()->height()
            ? frame_of(design_.settings.level(run)).top() - title_height() + panel_height() / 2
            : y;
    verticalScrollBar()->setValue(verticalScrollBar()->value() + qRound(middle) -
                                  viewport()->height() / 2);
  }
  viewport()->update();
}

void BoxPlots::hover(std::optional<std::size_t> run) {
  if (std::exchange(hovered_, run) == run) return;
  viewport()->setCursor(run ? Qt::PointingHandCursor : Qt::ArrowCursor);
  viewport()->update();
}

QString BoxPlots::box_text(Place place) {
  using report::figure_text;
  const BoxPlot& box = row_at(place).box;
  return qt(design_.agent_name(place.agent) + (design_.settings.swept() ? ", " : "") +
            design_.settings.name(place.setting) + "\nMedian " + figure_text(box.median) +
            ", quartiles " + figure_text(box.lower_quartile) + " and " +
            figure_text(box.upper_quartile));
}

bool BoxPlots::viewportEvent(QEvent* event) {
  if (event->type() == QEvent::Leave) hover(std::nullopt);
  if (event->type() != QEvent::ToolTip) return QAbstractScrollArea::viewportEvent(event);
  const auto& help = *static_cast<QHelpEvent*>(event);
  const std::optional<std::size_t> run = run_near(help.pos());
  const QString text = run ? run_text(results_, *run) : box_text(place_at(help.pos().y()));
  QToolTip::showText(help.globalPos(), tip_text(text), this);
  return true;
}

void BoxPlots::mouseMoveEvent(QMouseEvent* event) {
  hover(run_near(event->position()));
}

void BoxPlots::mouseReleaseEvent(QMouseEvent* event) {
  if (event->button() != Qt::LeftButton) return;
  if (const auto run = run_near(event->position())) clicked_(*run);
}

void BoxPlots::scrollContentsBy(int /*dx*/, int /*dy*/) {
  hover(std::nullopt);
  viewport()->update();
}

void BoxPlots::resizeEvent(QResizeEvent* /*event*/) {
  const auto settings = static_cast<double>(design_.settings.size());
  const double room = viewport()->height() / settings - title_height() - kAxisHeight;
  row_height_ = std::clamp(std::floor(room / static_cast<double>(design_.agents.size())),
                           kLeastRowHeight, kMostRowHeight);
  rows_.clear();
  verticalScrollBar()->setPageStep(viewport()->height());
  verticalScrollBar()->setMaximum(
      std::max(0, qRound(settings * panel_height()) - viewport()->height()));
}

void BoxPlots::paintEvent(QPaintEvent* /*event*/) {
  const Theme theme = Theme::of(palette());
  QPainter painter(viewport());
  painter.fillRect(viewport()->rect(), theme.paper);
  painter.setFont(paper_font());
  const Place first = place_at(0);
  const Place last = place_at(viewport()->height());
  for (std::size_t setting = first.setting; setting <= last.setting; ++setting) {
    painter.setRenderHint(QPainter::Antialiasing, false);
    draw_frame(painter, theme, setting);
    painter.setRenderHint(QPainter::Antialiasing);
    for (Place place = std::max(first, Place{setting, 0});
         place.agent < design_.agents.size() && place <= last; ++place.agent) {
      draw_row(painter, theme, place);
    }
  }
  painter.setBrush(Qt::NoBrush);
  for (const auto& [run, colour] : {std::pair(hovered_, theme.soft_ink), {marked_, theme.ink}}) {
    painter.setPen(QPen(colour, 1.6));
    if (run) painter.drawEllipse(point_of(*run), 5.5, 5.5);
  }
}

void BoxPlots::draw_frame(QPainter& painter, const Theme& theme, std::size_t setting) {
  const QRectF frame = frame_of(setting);
  const report::Ticks ticks =
      report::ticks_of(axis_of(setting), std::max(3.0, frame.width() / kTickSpacing));
  for (const auto& [value, label] : ticks.marks) {
    const double x = x_of(setting, value);
    painter.setPen(theme.grid);
    painter.drawLine(QLineF(x, frame.top(), x, frame.bottom()));
    painter.setPen(theme.soft_ink);
    draw_text(painter, {x - kTickSpacing, frame.bottom() + 2, 2 * kTickSpacing, kLine},
              Qt::AlignHCenter, qt(label));
  }
  painter.setPen(theme.tint(theme.ink, 0.3));
  painter.setBrush(Qt::NoBrush);
  painter.drawRect(frame);
  painter.setPen(theme.soft_ink);
  draw_text(painter, {frame.left(), frame.bottom() + kLine + 1, frame.width(), kLine},
            Qt::AlignHCenter, qt(ticks.title));

  QFont bold = paper_font();
  bold.setBold(true);
  painter.setFont(bold);
  painter.setPen(theme.ink);
  draw_text(painter, {kMargin, frame.top() - kLine - 3, viewport()->width() - 2 * kMargin, kLine},
            Qt::AlignLeft, qt(design_.settings.name(setting)));
  painter.setFont(paper_font());
}

void BoxPlots::draw_row(QPainter& painter, const Theme& theme, Place place) {
  const QRectF frame = frame_of(place.setting);
  const double top = middle_of(place) - kLine / 2;
  painter.setPen(theme.ink);
  draw_text(painter, {kMargin, top, frame.left() - 2 * kMargin + 1, kLine}, Qt::AlignRight,
            qt(design_.agent_name(place.agent)));
  const Row& row = row_at(place);
  if (row.failed > 0) {
    painter.setPen(theme.danger);
    draw_text(painter, {frame.right() + 2 * kMargin + 2, top, failure_width_, kLine}, Qt::AlignLeft,
              QString("%1 failed").arg(row.failed));
  }
  QColor colour = theme.series(place.agent);
  colour.setAlphaF(row.runs.size() > 200 ? 0.35F : 0.85F);
  painter.setPen(Qt::NoPen);
  for (const std::size_t run : row.runs) {
    painter.setBrush(results_.outcome(run).failed() ? theme.danger : colour);
    painter.drawEllipse(point_of(run), kPointRadius, kPointRadius);
  }
  if (!std::isnan(row.box.median)) draw_box(painter, theme, place);
}

/// Over the points, which would otherwise bury it in a large study.
void BoxPlots::draw_box(QPainter& painter, const Theme& theme, Place place) {
  const BoxPlot& box = row_at(place).box;
  const double half = std::round(0.36 * row_height_);
  const auto at = [&](double cost, double rise) {
    return QPointF(std::floor(x_of(place.setting, cost)) + 0.5,
                   std::floor(middle_of(place) + rise) + 0.5);
  };
  QColor wash = theme.series(place.agent);
  wash.setAlphaF(0.16F);
  painter.setBrush(wash);
  painter.setPen(theme.tint(theme.ink, 0.7));
  painter.drawRect(QRectF(at(box.lower_quartile, -half), at(box.upper_quartile, half)));
  for (const auto& [edge, end] : {std::pair(box.lower_quartile, box.lower_whisker),
                                  std::pair(box.upper_quartile, box.upper_whisker)}) {
    painter.drawLine(at(edge, 0), at(end, 0));
    painter.drawLine(at(end, -half / 2), at(end, half / 2));
  }
  painter.setPen(QPen(theme.ink, 2, Qt::SolidLine, Qt::FlatCap));
  painter.drawLine(at(box.median, -half), at(box.median, half));
}

}  // namespace calf::gui
