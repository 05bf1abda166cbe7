#include "app/gui/main_window.hpp"

#include <QDockWidget>
#include <QMimeData>
#include <QScreen>
#include <QSettings>
#include <QStatusBar>

#include "app/gui/edit/inputs.hpp"
#include "app/gui/edit/scenario_form.hpp"
#include "app/gui/edit/system_watcher.hpp"
#include "app/gui/export_commands.hpp"
#include "app/gui/plots/plot_panel.hpp"
#include "app/gui/scene/scene_panel.hpp"
#include "app/gui/scene/scene_view.hpp"
#include "app/gui/scoreboard.hpp"
#include "app/gui/studies/study_dock.hpp"
#include "app/gui/transport.hpp"
#include "core/yaml/problem.hpp"

namespace calf::gui {
namespace {

constexpr const char* kGeometrySetting = "window/geometry";
constexpr const char* kDocksSetting = "window/docks";
constexpr std::chrono::seconds kMessageTime{10};

ScenarioDocument first_scenario(const PluginRegistry& plugins) {
  for (const QString& file : example_files()) {
    try {
      return Lineup(read_example(file), {}, plugins).document;
    } catch (const InputError&) {
      // One of its plugins is missing, and the next example may do without it.
    }
  }
  return {};
}

/// Whether an edit changed nothing but the scenario's name and description.
bool runs_the_same(const std::vector<Run>& runs, const std::vector<Racer>& racers) {
  return std::ranges::equal(runs, racers, [](const Run& run, Racer racer) {
    racer.scenario.name = run.scenario.name;
    racer.scenario.description = run.scenario.description;
    return racer.scenario == run.scenario && racer.label == run.label;
  });
}

Page first_page(const Run& run) {
  if (run.scenario.episodes > 1) return Page::learning;
  if (std::ranges::any_of(run.task->outputs(), [](const Output& one) { return !one.state; })) {
    return Page::overview;
  }
  if (run.task->target_moves()) return Page::states;
  return run.shielded && !run.has_critic ? Page::promise : Page::overview;
}

std::optional<std::filesystem::path> dropped_path(const QMimeData& data) {
  const QList<QUrl> urls = data.urls();
  if (urls.size() != 1 || !urls.front().isLocalFile()) return std::nullopt;
  return to_path(urls.front().toLocalFile());
}

}  // namespace

MainWindow::MainWindow(const PluginRegistry& plugins)
    : editor_(first_scenario(plugins), plugins),
      session_(plugins),
      scene_(new ScenePanel(session_)),
      plots_(new PlotPanel(session_)),
      transport_(new Transport(session_, [this] { return settle(); })),
      files_(new FileCommands(this, editor_, session_, [this] { return settle(); })),
      exports_(new ExportCommands(this, editor_, session_, scene_->view(), *plots_)) {
  setWindowIcon(QIcon(":/icons/calflab.svg"));
  setLocale(QLocale::c());
  setAcceptDrops(true);
  setCentralWidget(scene_);
  addToolBar(transport_);
  make_racer_actions();
  make_docks();
  make_status_bar();
  connect_parts();
  make_menus();
  take_scenario(true);

  const QSettings settings;
  resize(screen()->availableSize().boundedTo({1600, 960}) - QSize(16, 48));
  restoreGeometry(settings.value(kGeometrySetting).toByteArray());
  reset_layout();
  restoreState(settings.value(kDocksSetting).toByteArray());
  scene_->view().setFocus();
}

MainWindow::~MainWindow() {
  // The views refer to the editor and the session, which would go before a base class's children.
  editor_.history().disconnect();
  editor_.blockSignals(true);
  session_.blockSignals(true);
  for (QWidget* part : QWidgetList{form_dock_, plots_dock_, table_dock_, scene_, transport_}) {
    delete part;
  }
}

void MainWindow::make_racer_actions() {
  add_racer_ = new QAction(symbol_icon(Symbol::plus), "&Add an Agent to the Race", this);
  add_racer_->setShortcut(QKeySequence("Ctrl+T"));
  connect(add_racer_, &QAction::triggered, this, [this] {
    if (!settle()) return;
    tell_refusal(editor_.add_racer(session_.selection()));
    session_.select(session_.runs().size() - 1);
  });
  remove_racer_ = new QAction(symbol_icon(Symbol::minus), "Re&move the Agent from the Race", this);
  remove_racer_->setShortcut(QKeySequence("Ctrl+Shift+T"));
  connect(remove_racer_, &QAction::triggered, this,
          [this] { tell_refusal(editor_.remove_racer(session_.selection())); });
}

void MainWindow::make_docks() {
  const auto make_dock = [this](const QString& title, QWidget* content) {
    auto* dock = new QDockWidget(title, this);
    dock->setObjectName(title.toLower());
    dock->setWidget(content);
    return dock;
  };
  form_ = new ScenarioForm(editor_, session_, add_racer_, remove_racer_);
  form_dock_ = make_dock("Scenario", form_);
  plots_dock_ = make_dock("Plots", plots_);
  table_dock_ = make_dock("Comparison", new Scoreboard(session_));
  setCorner(Qt::BottomLeftCorner, Qt::LeftDockWidgetArea);
  setCorner(Qt::BottomRightCorner, Qt::RightDockWidgetArea);
}

void MainWindow::reset_layout() {
  for (const auto& [dock, area] : {std::pair(form_dock_, Qt::LeftDockWidgetArea),
                                   std::pair(plots_dock_, Qt::RightDockWidgetArea),
                                   std::pair(table_dock_, Qt::BottomDockWidgetArea)}) {
    dock->setFloating(false);
    addDockWidget(area, dock);
    dock->show();
  }
  const int line = fontMetrics().height();
  // Three columns would leave a small screen no room for the scene.
  if (width() < 84 * line) {
    tabifyDockWidget(plots_dock_, form_dock_);
    resizeDocks({plots_dock_}, {std::min(32 * line, width() * 9 / 20)}, Qt::Horizontal);
  } else {
    resizeDocks({form_dock_, plots_dock_}, {22 * line, std::max(33 * line, width() / 3)},
                Qt::Horizontal);
  }
  studies_->reset_layout();
  resizeDocks({table_dock_}, {std::max(8 * line, height() / 7)}, Qt::Vertical);
}

void MainWindow::make_status_bar() {
  standing_ = new Note;
  standing_->setObjectName("standing");
  message_ = new Note(&Theme::ink);
  message_->setObjectName("message");
  for (Note* note : {standing_, message_}) {
    note->setWordWrap(false);
    note->setIndent(6);
  }
  message_->setAlignment(Qt::AlignRight | Qt::AlignVCenter);
  // Permanent widgets are not hidden while a menu is open.
  statusBar()->addPermanentWidget(standing_, 1);
  statusBar()->addPermanentWidget(message_);
  message_timer_.setSingleShot(true);
  connect(&message_timer_, &QTimer::timeout, message_, &QLabel::clear);
}

void MainWindow::connect_parts() {
  SceneView& view = scene_->view();
  connect(&editor_, &ScenarioEditor::opened, this, [this] { take_scenario(true); });
  connect(&editor_, &ScenarioEditor::edited, this, [this] { take_scenario(false); });
  connect(&editor_, &ScenarioEditor::saved, this, &MainWindow::show_title);
  connect(&editor_, &ScenarioEditor::notice, this, &MainWindow::tell);
  watch_system_file(editor_);
  connect(&editor_.history(), &QUndoStack::cleanChanged, this, &MainWindow::show_title);
  connect(&session_, &Session::rearranged, form_, &ScenarioForm::refresh);
  connect(&session_, &Session::changed, this, &MainWindow::show_standing);
  connect(&session_, &Session::notice, this, &MainWindow::tell);
  connect(&view, &SceneView::hint, this, &MainWindow::hint);
  connect(&view, &SceneView::gripped, &editor_, &ScenarioEditor::set_gesture);
  connect(&view, &SceneView::edited, this,
          [this](const Course& course) { tell_refusal(editor_.set_course(course)); });
  connect(transport_, &Transport::started, this, [this] {
    if (session_.steerable()) scene_->view().setFocus();
  });
}

void MainWindow::take_scenario(bool opened) {
  const std::vector<Racer>& racers = editor_.racers();
  if (opened) {
    session_.start(racers);
    // The status bar has most to say about an agent with a certificate.
    const std::vector<Run>& runs = session_.runs();
    const auto certified =
        std::ranges::find_if(runs, [](const Run& run) { return run.certificate.has_value(); });
    session_.select(certified == runs.end() ? 0 : certified - runs.begin());
    session_.clear_ghosts();
    scene_->view().fit();
    scene_->view().setFocus();
    plots_->start_afresh(first_page(session_.selected()));
    form_->scroll_to_top();
    tell({});
  } else if (runs_the_same(session_.runs(), racers)) {
    form_->refresh();
  } else {
    session_.follow_edit(racers);
  }
  add_racer_->setEnabled(editor_.can_add_racer());
  remove_racer_->setEnabled(racers.size() > 1);
  scene_->describe(racers.front().scenario);
  show_title();
}

bool MainWindow::settle() {
  if (form_->settle()) return true;
  tell("Mend the marked value first, or press Esc to drop it.");
  return false;
}

void MainWindow::show_title() {
  // Qt takes `[*]` for the place of the mark, and two of them for the text itself.
  setWindowTitle(editor_.title().replace("[*]", "[*][*]") + "[*] – CALF Lab");
  setWindowModified(!editor_.history().isClean());
}

void MainWindow::show_standing() {
  const Standing standing = standing_of(session_);
  standing_->setText(standing.words);
  standing_->set_colour(standing.colour);
}

void MainWindow::tell(const QString& message) {
  message_->setText(
      fontMetrics().elidedText(message.simplified(), Qt::ElideRight, width() * 3 / 4));
  message_->setToolTip(message.isEmpty() ? message : tip_text(message));
  message_timer_.start(kMessageTime);
  reading_time_ = message.isEmpty() ? QDeadlineTimer() : QDeadlineTimer(kMessageTime / 2);
}

void MainWindow::hint(const QString& text) {
  if (!reading_time_.hasExpired()) return;
  tell(text);
  reading_time_ = {};
}

void MainWindow::tell_refusal(const QString& refusal) {
  if (!refusal.isEmpty()) tell("That was refused. " + refusal);
}

void MainWindow::shut_down() {
  session_.shut_down();
  studies_->shut_down();
  QSettings settings;
  settings.setValue(kGeometrySetting, saveGeometry());
  settings.setValue(kDocksSetting, saveState());
}

void MainWindow::closeEvent(QCloseEvent* event) {
  event->setAccepted(studies_->may_stop() && files_->may_discard());
  if (event->isAccepted()) shut_down();
}

void MainWindow::keyPressEvent(QKeyEvent* event) {
  // As a shortcut, Space would be lost to buttons and check boxes.
  if (event->key() != Qt::Key_Space) return QMainWindow::keyPressEvent(event);
  if (!event->isAutoRepeat()) transport_->toggle();
}

void MainWindow::dragEnterEvent(QDragEnterEvent* event) {
  if (dropped_path(*event->mimeData())) event->acceptProposedAction();
}

void MainWindow::dropEvent(QDropEvent* event) {
  const std::optional<std::filesystem::path> path = dropped_path(*event->mimeData());
  if (!path) return;
  event->acceptProposedAction();
  // The program that the file came from waits for the drop to end, so no dialog opens within it.
  QTimer::singleShot(0, this, [this, path] {
    std::error_code ignored;
    is_directory(*path, ignored) ? studies_->open_results(*path) : files_->open_dropped(*path);
  });
}

}  // namespace calf::gui
