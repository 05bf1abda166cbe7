#include "app/gui/studies/results_view.hpp"

#include <QBoxLayout>
#include <QHeaderView>
#include <QSplitter>
#include <QTableView>
#include <QTimer>

#include "app/gui/edit/inputs.hpp"
#include "app/gui/studies/box_plots.hpp"
#include "app/gui/studies/run_list.hpp"
#include "core/study/results_folder.hpp"

namespace calf::gui {
namespace {

constexpr int kRowsMeasured = 40;
constexpr int kWidestColumn = 260;
constexpr std::size_t kLongestTitle = 100;
constexpr std::size_t kLongestCaption = 300;

bool has_traces(const Results& results) {
  std::error_code error;
  return !std::filesystem::is_empty(trace_file(results.folder(), 0).parent_path(), error) && !error;
}

QString first_caption(const Results& results) {
  QString text = "Click a point or a row to replay that run.";
  if (has_traces(results)) return text;
  if (results.study().run_count() == 1) return "This study kept no trace of its run.";
  return text + " This study kept no traces, so the run is simulated again.";
}

}  // namespace

ResultsView::ResultsView(std::shared_ptr<const Results> results, Replay replay, QWidget* button)
    : results_(std::move(results)),
      replay_(std::move(replay)),
      plots_(new BoxPlots(*results_,
                          [this](std::size_t run) {
                            choose(run);
                            replay_choice();
                          })),
      table_(new QTableView),
      list_(new RunList(*results_, table_)),
      caption_(new Note) {
  set_up_table();
  setFocusProxy(table_);
  caption_->setObjectName("run caption");
  caption_->setText(first_caption(*results_));
  // With room for two lines, most captions leave the rows where the pointer found them.
  caption_->setMinimumHeight(2 * fontMetrics().lineSpacing());
  caption_->setAlignment(Qt::AlignTop);

  auto* splitter = new QSplitter(Qt::Vertical);
  splitter->addWidget(plots_);
  splitter->addWidget(table_);
  splitter->setChildrenCollapsible(false);
  splitter->setSizes({3000, 2000});
  auto* layout = new QVBoxLayout(this);
  layout->setContentsMargins({});
  layout->addLayout(make_heading(button));
  layout->addWidget(splitter, 1);
  layout->addWidget(caption_);
}

ResultsView::~ResultsView() {
  // They refer to the results, which would go before a base class's children.
  delete table_;
  delete plots_;
}

QLayout* ResultsView::make_heading(QWidget* button) const {
  const std::string name = results_->study().scenario(0).name;
  auto* title = new Note(&Theme::ink);
  title->setObjectName("results title");
  title->setText(name.empty() ? path_text(results_->folder().filename())
                              : qt(report::shortened(name, kLongestTitle)).simplified());
  title->setToolTip(tip_text(path_text(results_->folder())));
  embolden(*title);

  const std::size_t failed = results_->failure_count();
  auto* outline = new Note(failed > 0 ? &Theme::danger : &Theme::soft_ink);
  outline->setObjectName("results outline");
  outline->setText(outline_of(results_->study()) +
                   (failed > 0 ? QString(". %1 failed.").arg(failed) : "."));

  auto* heading = new QGridLayout;
  heading->setVerticalSpacing(0);
  heading->addWidget(title, 0, 0);
  heading->addWidget(button, 0, 1);
  heading->addWidget(outline, 1, 0, 1, 2);
  heading->setColumnStretch(0, 1);
  return heading;
}

void ResultsView::set_up_table() {
  table_->setObjectName("runs");
  table_->setAccessibleName("Runs");
  table_->verticalHeader()->hide();
  table_->verticalHeader()->setMinimumSectionSize(1);
  table_->verticalHeader()->setDefaultSectionSize(fontMetrics().height() + 6);
  table_->setModel(list_);
  table_->setSelectionBehavior(QAbstractItemView::SelectRows);
  table_->setSelectionMode(QAbstractItemView::SingleSelection);
  table_->setHorizontalScrollMode(QAbstractItemView::ScrollPerPixel);
  table_->setTextElideMode(Qt::ElideMiddle);
  table_->setWordWrap(false);
  table_->setTabKeyNavigation(false);
  table_->horizontalHeader()->setHighlightSections(false);
  table_->horizontalHeader()->setStretchLastSection(true);
  table_->horizontalHeader()->setSortIndicator(RunList::number, Qt::AscendingOrder);
  table_->setSortingEnabled(true);
  table_->setColumnHidden(RunList::setting, !results_->design().settings.swept());
  table_->setColumnHidden(RunList::each_case, !results_->design().cases.swept());
  table_->installEventFilter(this);
  fit_columns();

  connect(table_, &QTableView::clicked, this, &ResultsView::replay_choice);
  connect(table_->selectionModel(), &QItemSelectionModel::currentRowChanged, this,
          &ResultsView::show_choice);
  connect(list_, &RunList::modelReset, this, [this] {
    // Whoever sorts wants to see the top of the table, and not the run that was chosen before.
    table_->setAutoScroll(false);
    if (chosen_) table_->selectRow(list_->row_of(*chosen_));
    table_->setAutoScroll(true);
    table_->scrollToTop();
  });
}

/// Qt would measure the first rows, which all have the same agent.
void ResultsView::fit_columns() {
  const qint64 last_row = list_->rowCount({}) - 1;
  for (int column = 0; column < list_->columnCount({}); ++column) {
    int width = table_->horizontalHeader()->sectionSizeHint(column);
    // Sorting brings up the extremes, which are longer than the sample.
    if (column == RunList::cost) width = fontMetrics().horizontalAdvance("0.000e-000");
    for (int i = 0; i <= kRowsMeasured; ++i) {
      const QModelIndex cell = list_->index(static_cast<int>(last_row * i / kRowsMeasured), column);
      width = std::max(width, fontMetrics().horizontalAdvance(cell.data().toString()) + 14);
    }
    table_->setColumnWidth(column, std::min(width, kWidestColumn));
  }
}

void ResultsView::choose(std::size_t run) {
  table_->selectRow(list_->row_of(run));
  table_->scrollTo(table_->currentIndex(), QAbstractItemView::PositionAtCenter);
}

void ResultsView::show_choice(const QModelIndex& index) {
  if (!index.isValid()) return;
  chosen_ = list_->run_in(index.row());
  plots_->mark(*chosen_);
  const std::string description = run_text(*results_, *chosen_).toStdString();
  caption_->setText(qt(report::shortened(description, kLongestCaption)));
  caption_->set_colour(results_->outcome(*chosen_).failed() ? &Theme::danger : &Theme::soft_ink);
}

void ResultsView::replay_choice() {
  // A replay may ask a question, and this view may be replaced before it is answered.
  if (chosen_) QTimer::singleShot(0, window(), [replay = replay_, run = *chosen_] { replay(run); });
}

bool ResultsView::eventFilter(QObject* /*watched*/, QEvent* event) {
  if (event->type() != QEvent::KeyPress) return false;
  const int key = static_cast<QKeyEvent*>(event)->key();
  if (key == Qt::Key_Return || key == Qt::Key_Enter) {
    replay_choice();
    return true;
  }
  if (key != Qt::Key_Space) return false;
  // It goes on to the window, which pauses the replay.
  event->ignore();
  return true;
}

}  // namespace calf::gui
