#include "app/gui/studies/study_dock.hpp"

#include <QApplication>
#include <QDesktopServices>
#include <QMenu>
#include <QProgressBar>
#include <QSettings>

#include "app/gui/dialogs.hpp"
#include "app/gui/main_window.hpp"
#include "app/gui/studies/results_view.hpp"
#include "app/gui/studies/study_dialogs.hpp"
#include "app/gui/studies/study_job.hpp"
#include "app/report/progress_text.hpp"

namespace calf::gui {
namespace {

namespace fs = std::filesystem;

constexpr const char* kFolderSetting = "studies/folder";
constexpr std::chrono::milliseconds kPollInterval{100};
constexpr int kBarSteps = 1000;

/// Beside the scenario's file, or else where the last study was.
QString suggested_folder(const fs::path& scenario) {
  if (!scenario.empty()) return path_text(scenario.parent_path() / scenario.stem()) + "-results";
  return QDir(QSettings().value(kFolderSetting).toString()).absoluteFilePath("results");
}

void remember(const fs::path& folder) {
  QSettings().setValue(kFolderSetting, path_text(folder.parent_path()));
}

QString status_of(const StudyJob& job) {
  const std::optional<StudyProgress> progress = job.progress();
  if (progress && progress->complete()) return "Writing the report…";
  if (job.cancelled()) return "Stopping…";
  return progress ? qt(report::progress_text(*progress)) : "Preparing the folder…";
}

}  // namespace

StudyDock::StudyDock(MainWindow& window, QDockWidget& neighbour, QMenu& menu)
    : QDockWidget("Study", &window), window_(window), neighbour_(neighbour) {
  setObjectName("study");
  make_menu(menu);
  opening_ = new Note;
  setWidget(new QWidget);
  layout_ = new QVBoxLayout(widget());
  layout_->setContentsMargins(6, 4, 6, 4);
  layout_->addWidget(make_progress());
  layout_->addWidget(opening_);
  layout_->addStretch();
  connect(&poll_, &QTimer::timeout, this, [this] {
    if (study_) follow_study();
    if (reading_) follow_reading();
    update_commands();
  });
  update_commands();
  hide();
}

StudyDock::~StudyDock() = default;

void StudyDock::make_menu(QMenu& menu) {
  run_ = menu.addAction("&Run a Study…", QKeySequence("Ctrl+Shift+R"), this, &StudyDock::run_study);
  cancel_ = menu.addAction("&Cancel the Study", this, &StudyDock::cancel_study);
  resume_ = menu.addAction("Res&ume the Study", this, &StudyDock::resume_study);
  menu.addSeparator();
  menu.addAction("&Open Results…", QKeySequence("Ctrl+Shift+D"), this, [this] {
    const QString folder = QFileDialog::getExistingDirectory(
        &window_, "Open a Study's Results", QSettings().value(kFolderSetting).toString());
    if (!folder.isEmpty()) open_results(to_path(folder));
  });
  about_results_ = {menu.addAction("Open the Re&port", this, &StudyDock::open_report),
                    menu.addAction("&Edit the Study's Scenario", this, &StudyDock::edit_scenario)};
  QAction* go = menu.addAction("&Go to the Study", Qt::Key_F3, this, [this] {
    reveal();
    activateWindow();
    (view_ ? static_cast<QWidget*>(view_) : button_)->setFocus();
  });
  // Qt offers this one in the window's context menu.
  connect(toggleViewAction(), &QAction::enabledChanged, go, &QAction::setEnabled);
}

QWidget* StudyDock::make_progress() {
  folder_name_ = new Note(&Theme::ink);
  embolden(*folder_name_);
  status_ = new Note;
  status_->setObjectName("study status");
  bar_ = new QProgressBar;
  bar_->setRange(0, kBarSteps);
  bar_->setTextVisible(false);
  bar_->setAccessibleName("The study's progress");
  button_ = new QPushButton;
  button_->setObjectName("study button");
  connect(button_, &QPushButton::clicked, this,
          [this] { study_ ? cancel_study() : resume_study(); });

  progress_ = new QWidget;
  auto* layout = new QGridLayout(progress_);
  layout->setContentsMargins(0, 0, 0, 6);
  layout->addWidget(folder_name_, 0, 0);
  layout->addWidget(button_, 0, 1);
  layout->addWidget(bar_, 1, 0, 1, 2);
  layout->addWidget(status_, 2, 0, 1, 2);
  layout->setColumnStretch(0, 1);
  return progress_;
}

void StudyDock::reveal() {
  if (isHidden() && !isFloating()) {
    window_.addDockWidget(Qt::RightDockWidgetArea, this);
    if (!neighbour_.isHidden() && !neighbour_.isFloating()) {
      window_.tabifyDockWidget(&neighbour_, this);
    }
  }
  show();
  raise();
}

void StudyDock::reset_layout() {
  const bool shown = !isHidden();
  QWidget* focused = window_.focusWidget();
  hide();
  setFloating(false);
  window_.addDockWidget(Qt::RightDockWidgetArea, this);
  if (shown) reveal();
  if (focused) focused->setFocus();
}

/// A cancelled study may be stuck in a plugin, which must not keep the next one from starting.
bool StudyDock::running() const {
  return study_ && !study_->cancelled();
}

void StudyDock::update_commands() {
  const bool has_content = view_ || reading_ || !unfinished_.empty();
  run_->setEnabled(!running());
  cancel_->setEnabled(running());
  resume_->setEnabled(!study_ && !unfinished_.empty());
  for (QAction* action : about_results_) action->setEnabled(view_ != nullptr);
  toggleViewAction()->setEnabled(has_content);
  button_->setText(study_ ? "Cancel" : "Resume");
  button_->setEnabled(running() || !study_);
  progress_->setVisible(!unfinished_.empty());
  opening_->setVisible(reading_ != nullptr);
  if (!has_content) hide();
  if (!study_ && !reading_) poll_.stop();
}

void StudyDock::run_study() {
  if (!window_.settle()) return;
  const Study study = window_.editor().lineup().study;
  if (!admits(study)) return;
  const std::optional<StudyOptions> options =
      StudyDialog(&window_, study, suggested_folder(window_.editor().file())).ask_options();
  if (options) start(study, *options);
}

void StudyDock::resume_study() {
  const fs::path folder = unfinished_;
  attempt(&window_, "The study cannot be resumed.", [&] {
    const Study study(scenario_of_results(folder), window_.editor().plugins());
    if (admits(study)) start(study, {.folder = folder, .occupied = Occupied::resume});
  });
}

void StudyDock::cancel_study() {
  study_->cancel();
  status_->setText(status_of(*study_));
  update_commands();
}

bool StudyDock::admits(const Study& study) {
  // A study takes every core, so a robot that the window drives would miss its deadlines.
  if (window_.session().real_time()) window_.session().pause();
  if (!plants_of(study, window_.editor().plugins()).real_time) return true;
  show_error(&window_, "This environment runs in real time, so the window runs no study on it.",
             "Drive it with Run, where you can see it and stop it. To record the run in a folder, "
             "use calflab --headless.");
  return false;
}

void StudyDock::start(const Study& study, const StudyOptions& options) {
  // What is on show may be about to be overwritten.
  delete std::exchange(view_, nullptr);
  reading_.reset();
  study_ = std::make_unique<StudyJob>(study, window_.editor().plugins(), options);
  remember(options.folder);
  poll_.start(kPollInterval);
  bar_->setValue(0);
  bar_->show();
  show_progress(options.folder, status_of(*study_));
}

void StudyDock::follow_study() {
  const std::optional<StudyJob::Outcome> outcome = study_->take_outcome();
  const std::optional<StudyProgress> progress = study_->progress();
  if (progress) bar_->setValue(static_cast<int>(progress->fraction() * kBarSteps));
  if (!outcome) return status_->setText(status_of(*study_));

  study_.reset();
  if (outcome->results) {
    const std::string faults = report::faults_by_agent(*outcome->results, 3);
    emit window_.editor().notice("The study is finished: " + path_text(unfinished_) +
                                 (faults.empty() ? "" : qt(". Agent faults: " + faults)));
    unfinished_.clear();
    show_results(outcome->results);
    QApplication::alert(&window_);
    show_error_soon("The study is finished, but its report was not written.", outcome->error);
  } else if (progress) {
    status_->setText(qt("Stopped with " + std::to_string(progress->finished) + " of " +
                        report::counted(progress->total, "run") +
                        " finished. Those are kept, and Resume does the rest."));
    show_error_soon("The study has stopped. Its finished runs are kept.", outcome->error);
  } else {
    unfinished_.clear();
    show_error_soon("The study cannot start.", outcome->error);
  }
}

void StudyDock::open_results(const fs::path& folder) {
  const QDir place(QDir::cleanPath(QFileInfo(path_text(folder)).absoluteFilePath()));
  if (!place.exists(path_text(kSummaryFile))) {
    if (!holds_study(place.path())) {
      return show_error(&window_, place.path() + " holds no study.",
                        "Choose the folder that a study wrote its results to. It has the files "
                        "scenario.yaml and summary.csv.");
    }
    if (running()) {
      return show_error(&window_, "The study in " + place.path() + " is unfinished.",
                        "It has no results yet, and only one study runs here at a time.");
    }
    delete std::exchange(view_, nullptr);
    study_.reset();
    reading_.reset();
    bar_->hide();
    return show_progress(to_path(place.path()),
                         "This study is unfinished, so it has no results yet. Resume keeps its "
                         "finished runs, and does the rest.");
  }
  reading_ = std::make_unique<StudyJob>(to_path(place.path()), window_.editor().plugins());
  opening_->setText("Opening " + place.dirName() + "…");
  poll_.start(kPollInterval);
  update_commands();
  reveal();
}

void StudyDock::follow_reading() {
  const std::optional<StudyJob::Outcome> outcome = reading_->take_outcome();
  if (!outcome) return;
  reading_.reset();
  show_error_soon("CALF Lab cannot open these results.", outcome->error);
  if (!outcome->results) return;
  if (!study_) unfinished_.clear();
  remember(outcome->results->folder());
  show_results(outcome->results);
}

void StudyDock::show_progress(const fs::path& folder, const QString& words) {
  unfinished_ = folder;
  folder_name_->setText(path_text(folder.filename()));
  folder_name_->setToolTip(tip_text(path_text(folder)));
  status_->setText(words);
  update_commands();
  reveal();
}

void StudyDock::show_results(std::shared_ptr<const Results> results) {
  auto* report = new QPushButton("Open the Report");
  report->setObjectName("open the report");
  connect(report, &QPushButton::clicked, this, &StudyDock::open_report, Qt::QueuedConnection);
  const auto replay_run = [this, folder = results->folder()](std::size_t run) {
    replay(folder, run);
  };
  delete std::exchange(view_, new ResultsView(std::move(results), replay_run, report));
  layout_->insertWidget(layout_->count() - 1, view_, 1);
  reveal();
}

/// Unless there are no details. A dialog within the poll would stall the progress of a study.
void StudyDock::show_error_soon(const QString& headline, const std::string& details) {
  if (details.empty()) return;
  QTimer::singleShot(0, this, [=, this] { show_error(&window_, headline, qt(details)); });
}

void StudyDock::replay(const fs::path& folder, std::size_t run) {
  // Opening a run gives the focus to the scene, but the arrow keys should lead on to the next run.
  if (window_.files().replay_run(folder, run) && view_) view_->setFocus();
}

void StudyDock::open_report() {
  if (!view_) return;
  const QString report = path_text(view_->results().folder() / kReportFile);
  if (!QFile::exists(report)) {
    show_error(&window_, report + " is not there.",
               "To write it again, choose Edit the Study's Scenario, and then run the study into "
               "the same folder with Resume.");
  } else if (!QDesktopServices::openUrl(QUrl::fromLocalFile(report))) {
    show_error(&window_, "No browser could be started.", "The report is " + report);
  }
}

/// As a scenario with no file, so that saving it cannot spoil the results.
void StudyDock::edit_scenario() {
  const fs::path folder = view_->results().folder();
  if (!window_.files().may_discard()) return;
  attempt(&window_, "CALF Lab cannot open the study's scenario.",
          [&] { window_.editor().open(scenario_of_results(folder)); });
}

bool StudyDock::may_stop() {
  return !running() ||
         ask(&window_,
             "A study is running. If you quit, its finished runs are kept, and you can "
             "resume it later.",
             {"&Stop and Quit"});
}

void StudyDock::shut_down() {
  study_.reset();
  reading_.reset();
  update_commands();
  // The layout is remembered, but the results are not.
  hide();
}

}  // namespace calf::gui
