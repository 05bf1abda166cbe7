#include "app/gui/plots/plot_panel.hpp"

#include <QAction>
#include <QEvent>
#include <QMenu>
#include <QProxyStyle>
#include <QScrollArea>
#include <QScrollBar>
#include <QTabBar>
#include <QToolButton>
#include <QVBoxLayout>

#include "app/gui/plots/chart.hpp"
#include "app/gui/text.hpp"

namespace calf::gui {
namespace {

/// With the usual padding, the last pages would be scrolled out of sight.
class TightTabs : public QProxyStyle {
 public:
  int pixelMetric(PixelMetric metric, const QStyleOption* option,
                  const QWidget* widget) const override {
    return metric == PM_TabBarTabHSpace ? 8 : QProxyStyle::pixelMetric(metric, option, widget);
  }
};

}  // namespace

PlotPanel::PlotPanel(Session& session, QWidget* parent)
    : QWidget(parent),
      session_(session),
      tabs_(new QTabBar),
      scroller_(new QScrollArea),
      chart_(new Chart),
      logarithmic_(new QAction("&Logarithmic Critic, L and Margins", this)) {
  tabs_->setAccessibleName("Pages of plots");
  tabs_->setDrawBase(false);
  auto* style = new TightTabs;
  style->setParent(this);
  tabs_->setStyle(style);
  view_.overlays = Overlays::remembered();
  for (const char* name : kPageNames) tabs_->addTab(name);
  scroller_->setWidget(chart_);
  scroller_->setWidgetResizable(true);
  scroller_->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
  scroller_->setAccessibleName("Plots");
  logarithmic_->setIconText("log");
  logarithmic_->setToolTip("A logarithmic scale for the critic, L and the margins (Ctrl+L)");
  logarithmic_->setShortcut(QKeySequence("Ctrl+L"));
  logarithmic_->setCheckable(true);
  logarithmic_->setChecked(view_.logarithmic);
  connect(logarithmic_, &QAction::toggled, this, [this](bool on) {
    view_.logarithmic = on;
    redraw();
  });
  auto* scale = new QToolButton;
  scale->setDefaultAction(logarithmic_);
  auto* top = new QHBoxLayout;
  top->addWidget(tabs_, 1);
  top->addWidget(scale);
  auto* layout = new QVBoxLayout(this);
  layout->setContentsMargins(0, 0, 4, 0);
  layout->setSpacing(0);
  layout->addLayout(top);
  layout->addWidget(scroller_);

  // However many things change at once, the page is drawn once.
  redraw_.setSingleShot(true);
  connect(&redraw_, &QTimer::timeout, this, &PlotPanel::redraw);
  connect(&session, &Session::changed, this, &PlotPanel::redraw);
  connect(tabs_, &QTabBar::currentChanged, this, [this](int index) {
    const bool counted_episodes = counts_episodes();
    view_.page = static_cast<Page>(index);
    if (counts_episodes() != counted_episodes) view_.zoom.reset();
    redraw();
  });
  connect(chart_, &Chart::hovered, this, [this](std::optional<double> x) {
    hovered_ = x;
    redraw_soon();
  });
  connect(chart_, &Chart::picked, this, &PlotPanel::pick);
  connect(chart_, &Chart::zoomed, this, &PlotPanel::set_zoom);
  chart_->setContextMenuPolicy(Qt::CustomContextMenu);
  connect(chart_, &QWidget::customContextMenuRequested, this, [this](QPoint pixel) {
    emit menu_wanted(chart_->mapToGlobal(pixel), chart_->panel_at(pixel.y()));
  });
}

void PlotPanel::show_page(Page page) {
  tabs_->setCurrentIndex(static_cast<int>(page));
}

void PlotPanel::zoom(double factor) {
  const Figure& figure = chart_->figure();
  const double half = std::max(1e-3, figure.x_range.length() / factor / 2);
  const double middle = figure.cursor.value_or(figure.x_range.low + half);
  set_zoom(Interval{middle - half, middle + half});
}

void PlotPanel::fit() {
  set_zoom(std::nullopt);
}

void PlotPanel::start_afresh(Page page) {
  hovered_.reset();
  fit();
  show_page(page);
  scroller_->verticalScrollBar()->setValue(0);
}

void PlotPanel::offer_overlays(QMenu& menu, std::size_t panel) {
  const std::vector<Quantity> quantities = quantities_of(session_);
  const std::vector<Panel>& panels = chart_->figure().panels;
  const QString plot = panel < panels.size() ? panels[panel].title : QString();
  menu.setEnabled(std::ranges::count(quantities, plot, &Quantity::name) > 0);
  for (const Quantity& quantity : quantities) {
    if (quantity.name == plot) continue;
    QAction* action =
        menu.addAction(menu_text(quantity.name), this, [this, plot, name = quantity.name](bool on) {
          view_.overlays.set(plot, name, on);
          redraw();
        });
    action->setCheckable(true);
    action->setChecked(view_.overlays.on(plot).contains(quantity.name));
  }
}

void PlotPanel::offer_overlays(QMenu& menu) {
  const std::vector<Panel>& panels = chart_->figure().panels;
  for (std::size_t i = 0; i < panels.size(); ++i) {
    if (panels[i].bands.empty()) offer_overlays(*menu.addMenu(menu_text(panels[i].title)), i);
  }
}

void PlotPanel::set_zoom(std::optional<Interval> range) {
  const double end =
      counts_episodes() ? session_.selected().scenario.episodes + 1.0 : session_.end();
  if (range && range->length() >= end) range.reset();
  if (range) {
    const double low = std::clamp(range->low, 0.0, end - range->length());
    range = {low, low + range->length()};
  }
  view_.zoom = range;
  redraw();
}

void PlotPanel::pick(double x) {
  hovered_.reset();
  const History& history = session_.selected().history;
  if (!counts_episodes() || history.empty()) return session_.scrub(x);
  // An episode is shown at its end.
  const In episodes = history.column(Columns::episode);
  const auto after = std::ranges::upper_bound(episodes, std::max(0.0, std::round(x) - 1));
  session_.scrub(history.at(Columns::clock, std::max(after - episodes.begin(), 1L) - 1));
}

Figure PlotPanel::figure_for_paper() const {
  PageView paper = view_;
  paper.theme = Theme::light();
  paper.cursor.reset();
  paper.resolution = 2000;
  return make_figure(session_, paper);
}

void PlotPanel::redraw_soon() {
  if (!redraw_.isActive()) redraw_.start(30);
}

void PlotPanel::redraw() {
  redraw_.stop();
  if (!isVisible() || session_.runs().empty()) return;
  const History& history = session_.selected().history;
  const auto at = [&](Columns::Fixed column, double clock) {
    return history.empty() ? 0 : history.at(column, history.row_at(clock));
  };
  if (counts_episodes()) {
    view_.cursor = hovered_.value_or(at(Columns::episode, session_.clock()) + 1);
  } else {
    const double clock = hovered_.value_or(session_.clock());
    view_.cursor = clock > history.end_clock() ? clock : at(Columns::clock, clock);
  }
  view_.theme = Theme::of(palette());
  view_.resolution = std::max(100, chart_->width() / 2);
  chart_->show_figure(make_figure(session_, view_), view_.theme);
}

void PlotPanel::showEvent(QShowEvent* /*event*/) {
  redraw_soon();
}

void PlotPanel::changeEvent(QEvent* event) {
  if (event->type() == QEvent::PaletteChange) redraw_soon();
  QWidget::changeEvent(event);
}

}  // namespace calf::gui
