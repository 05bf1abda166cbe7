#include "app/gui/scoreboard.hpp"

#include <QEvent>
#include <QHeaderView>
#include <QKeyEvent>
#include <QPainter>
#include <QStyledItemDelegate>

#include "app/gui/text.hpp"

namespace calf::gui {
namespace {

constexpr int kShareRole = Qt::UserRole;
constexpr int kColourRole = Qt::UserRole + 1;
constexpr int kZeroRole = Qt::UserRole + 2;    // Where a bar begins. A negative cost's goes left.
constexpr int kWidestRole = Qt::UserRole + 3;  // The longest of the costs' texts.

/// Draws a cost's bar, and a selection quiet enough for the runs' colours to show through.
class ScoreDelegate : public QStyledItemDelegate {
 public:
  using QStyledItemDelegate::QStyledItemDelegate;

  void paint(QPainter* painter, const QStyleOptionViewItem& option,
             const QModelIndex& index) const override {
    QStyleOptionViewItem plain = option;
    const Theme theme = Theme::of(option.palette);
    if (option.state.testFlag(QStyle::State_Selected)) {
      painter->fillRect(option.rect, theme.tint(option.palette.highlight().color(), 0.16));
    }
    plain.state &= ~(QStyle::State_Selected | QStyle::State_MouseOver);
    if (index.column() == Scoreboard::cost) {
      const int number =
          option.fontMetrics.horizontalAdvance(index.data(kWidestRole).toString()) + 10;
      QRectF bar = option.rect.adjusted(4, 6, -number, -6);
      const double room = std::max(0.0, bar.width());
      bar.translate(room * index.data(kZeroRole).toDouble(), 0);
      bar.setWidth(room * index.data(kShareRole).toDouble());
      painter->fillRect(bar.normalized(), index.data(kColourRole).value<QColor>());
    }
    QStyledItemDelegate::paint(painter, plain, index);
  }

  QSize sizeHint(const QStyleOptionViewItem& option, const QModelIndex& index) const override {
    return {QStyledItemDelegate::sizeHint(option, index).width(), option.fontMetrics.height() + 7};
  }
};

/// A run's row of history at the instant on show.
class Moment {
 public:
  Moment(const Session& session, const Run& run)
      : history_(run.history),
        row_(history_.row_at(run.ghost ? session.ghost_clock() : session.clock())) {}

  double operator[](std::size_t column) const {
    return history_.empty() ? kAbsent : history_.at(column, row_);
  }
  bool has_failed() const { return !history_.failure().empty() && row_ + 1 >= history_.size(); }
  bool ends_episode() const { return !history_.empty() && std::isnan((*this)[Columns::mode]); }

  /// When the episode's latest violation was, and of which constraints.
  QString latest_violation() const {
    const std::size_t first = history_.first_row_of_episode(row_);
    const In counts = history_.column(Columns::violations).subspan(first, row_ - first + 1);
    const std::size_t row =
        first + (std::ranges::lower_bound(counts, counts.back()) - counts.begin());
    QStringList broken;
    for (std::size_t i = 0; i < std::tuple_size_v<Margins>; ++i) {
      if (history_.at(Columns::margin(i), row) < 0) broken << QString("C%1").arg(i + 1);
    }
    return QString("%1 at %2 s")
        .arg(broken.join(" and "), rounded(history_.at(Columns::t, row), 6));
  }

 private:
  const History& history_;
  std::size_t row_;
};

QString fixed(double number, int decimals, const char* unit = "") {
  if (!(std::abs(number) < 1e6)) return rounded(number);
  if (decimals > 0 && number != 0 && std::abs(number) < 0.1) return rounded(number, 2) + unit;
  return QString::number(number, 'f', decimals) + unit;
}

QString arrival_text(const Run& run, const Moment& now) {
  if (now.has_failed()) return "failed";
  if (!run.view->has_arrival()) return rounded(kAbsent);
  if (!std::isnan(now[Columns::reach_time])) return fixed(now[Columns::reach_time], 2, " s");
  if (now.ends_episode()) return "not reached";
  return std::isnan(now[Columns::t]) ? rounded(kAbsent) : "not yet";
}

Standing certificate_standing(const Run& run, const Moment& now) {
  const double violations = now[Columns::violations];
  if (now.has_failed()) {
    return {run.label + " failed: " + qt(run.history.failure()), &Theme::danger};
  }
  if (violations > 0) {
    const QString count =
        violations == 1 ? "once:" : rounded(violations, 9) + " times, most recently";
    return {QString("The certificate of %1 was broken %2 %3.")
                .arg(run.label, count, now.latest_violation()),
            &Theme::danger};
  }
  if (!run.certificate && run.task->formulation()) {
    return {"This task is planned to its end, so " + run.label + " has no certificate to check.",
            &Theme::soft_ink};
  }
  if (!run.certificate) return {run.label + " has no certificate to check.", &Theme::soft_ink};
  if (run.history.empty()) {
    return {"The certificate of " + run.label + " will be checked at every step.",
            &Theme::soft_ink};
  }
  const bool in_core = now[Columns::mode] == static_cast<double>(Mode::core);
  return {"The certificate of " + run.label + " holds: no step has broken it." +
              (in_core ? " In the core ball the nominal policy acts." : ""),
          &Theme::good};
}

}  // namespace

Scoreboard::Scoreboard(Session& session) : session_(session) {
  setAccessibleName("Comparison");
  setRootIsDecorated(false);
  setUniformRowHeights(true);
  setAllColumnsShowFocus(true);
  setItemDelegate(new ScoreDelegate(this));
  setTextElideMode(Qt::ElideMiddle);
  setMinimumHeight(56);
  header()->setStretchLastSection(false);
  header()->setSectionsMovable(false);
  connect(&session, &Session::rearranged, this, &Scoreboard::rebuild);
  connect(&session, &Session::changed, this, &Scoreboard::refresh);
  // Selecting rebuilds the rows, which must not happen inside the view's own handler.
  connect(
      this, &QTreeWidget::itemSelectionChanged, this,
      [this] { session_.select(indexOfTopLevelItem(currentItem())); }, Qt::QueuedConnection);
}

std::vector<const Run*> Scoreboard::rows() const {
  std::vector<const Run*> all;
  for (const Run& run : session_.runs()) all.push_back(&run);
  for (const Run& ghost : session_.ghosts()) all.push_back(&ghost);
  return all;
}

void Scoreboard::rebuild() {
  constexpr std::array kTips{
      "",
      "The integral of the running cost, over this episode so far.",
      "From when it has stayed within the target's tolerance.",
      "Of the steps outside the core ball, those at which the agent chose the action itself.",
      "The steps that broke the certificate.",
      "The steps at which the shield replaced the agent's action.",
      "The steps in which the true state broke a limit or touched an obstacle."};
  const QSignalBlocker silence(this);
  clear();
  QStringList titles{"agent",      "cost",   "reach time", "own share",
                     "violations", "shield", "breaches"};
  for (const std::string& counter : session_.plant().counters) titles << qt(with_spaces(counter));
  setColumnCount(static_cast<int>(titles.size()));
  setHeaderLabels(titles);
  const Theme theme = Theme::of(palette());
  for (const Run* run : rows()) {
    auto* item = new QTreeWidgetItem(this, {run->label});
    item->setIcon(agent, chip_icon(run->colour(theme), run->ghost));
    item->setToolTip(agent, tip_text(run->label));
    item->setData(cost, kColourRole, run->colour(theme));
    item->setDisabled(run->ghost);
    for (int i = cost; i < columnCount(); ++i) {
      item->setTextAlignment(i, Qt::AlignRight | Qt::AlignVCenter);
    }
  }
  for (int i = 0; i < columnCount(); ++i) {
    header()->setSectionResizeMode(i, QHeaderView::Fixed);
    if (i > cost)
      setColumnWidth(i, fontMetrics().horizontalAdvance(titles[i]) + (i == reach_time ? 18 : 12));
    if (i > agent) headerItem()->setTextAlignment(i, Qt::AlignRight | Qt::AlignVCenter);
    if (i > agent && i < first_counter) headerItem()->setToolTip(i, tip_text(kTips[i]));
  }
  setColumnHidden(shield_share, std::ranges::none_of(rows(), &Run::shielded));
  setColumnHidden(breaches, std::ranges::none_of(rows(), &Run::has_limits));
  share_width();
  setCurrentItem(topLevelItem(static_cast<int>(session_.selection())));
  refresh();
}

/// The names come first, then the costs, and last their bars. What does not fit is scrolled to.
void Scoreboard::share_width() {
  int room = viewport()->width();
  for (int i = cost + 1; i < columnCount(); ++i) room -= columnWidth(i);
  const int number = fontMetrics().horizontalAdvance("0000.00") + 10;
  const int longest = std::min(sizeHintForColumn(agent) + 8, viewport()->width() * 2 / 5);
  setColumnWidth(agent, std::max(longest, room / 2));
  setColumnWidth(cost, std::max(number, room - columnWidth(agent)));
}

void Scoreboard::resizeEvent(QResizeEvent* event) {
  QTreeWidget::resizeEvent(event);
  if (columnCount() > cost) share_width();
}

void Scoreboard::keyPressEvent(QKeyEvent* event) {
  // Space runs, also after a click on a row.
  event->key() == Qt::Key_Space ? event->ignore() : QTreeWidget::keyPressEvent(event);
}

void Scoreboard::refresh() {
  const std::vector<const Run*> runs = rows();
  double dearest = 0;
  double cheapest = 0;
  QString widest = "000.00";
  for (const Run* run : runs) {
    const double total = Moment(session_, *run)[Columns::total_cost];
    dearest = std::fmax(dearest, total);
    cheapest = std::fmin(cheapest, total);
    if (fixed(total, 2).size() > widest.size()) widest.fill('0', fixed(total, 2).size());
  }
  const double range = std::max(dearest - cheapest, 1e-300);
  const QColor danger = Theme::of(palette()).danger;
  for (int row = 0; row < topLevelItemCount(); ++row) {
    const Run& run = *runs[row];
    const Moment now(session_, run);
    QTreeWidgetItem& item = *topLevelItem(row);
    const auto show = [&](int column, const QString& text, bool alarming = false) {
      item.setText(column, text);
      item.setData(column, Qt::ForegroundRole, alarming ? QVariant(QBrush(danger)) : QVariant());
    };
    const double total = now[Columns::total_cost];
    item.setData(cost, kShareRole, std::isfinite(total) ? total / range : 0);
    item.setData(cost, kZeroRole, -cheapest / range);
    item.setData(cost, kWidestRole, widest);
    show(cost, fixed(total, 2));
    show(reach_time, arrival_text(run, now),
         now.has_failed() || (now.ends_episode() && std::isnan(now[Columns::reach_time])));
    show(own_share, fixed(100 * now[Columns::own_share], 0, "%"));
    show(violations, fixed(run.certificate ? now[Columns::violations] : kAbsent, 0),
         now[Columns::violations] > 0);
    show(shield_share, fixed(run.shielded ? 100 * now[Columns::shield_share] : kAbsent, 0, "%"));
    show(breaches, fixed(run.has_limits() ? now[Columns::breaches] : kAbsent, 0),
         now[Columns::breaches] > 0);
    const Columns& columns = run.history.columns();
    for (int i = 0; first_counter + i < columnCount(); ++i) {
      const bool counted = columns.counters == session_.plant().counters.size();
      show(first_counter + i, rounded(counted ? now[columns.counter(i)] : kAbsent, 9));
    }
  }
}

void Scoreboard::changeEvent(QEvent* event) {
  if (event->type() == QEvent::PaletteChange && topLevelItemCount() > 0) rebuild();
  QTreeWidget::changeEvent(event);
}

Standing standing_of(const Session& session) {
  const Run& run = session.selected();
  const Moment now(session, run);
  Standing standing = certificate_standing(run, now);
  const std::vector<std::string>& counters = session.plant().counters;
  for (std::size_t i = 0; i < counters.size(); ++i) {
    const double count = now[run.history.columns().counter(i)];
    if (count > 0)
      standing.words += "  ·  " + qt(with_spaces(counters[i])) + ": " + rounded(count, 9);
  }
  return standing;
}

}  // namespace calf::gui
