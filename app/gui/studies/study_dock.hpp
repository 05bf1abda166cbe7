#pragma once

#include <QDockWidget>
#include <QTimer>
#include <filesystem>
#include <memory>

class QMenu;
class QProgressBar;
class QPushButton;
class QVBoxLayout;

namespace calf {
class Results;
class Study;
struct StudyOptions;
}  // namespace calf

namespace calf::gui {

class MainWindow;
class Note;
class ResultsView;
class StudyJob;

/// The Study menu's commands, and the panel that shows a study's progress and then its results.
class StudyDock : public QDockWidget {
 public:
  /// Hidden until it has something to show, and then a tab beside `neighbour`.
  StudyDock(MainWindow& window, QDockWidget& neighbour, QMenu& menu);
  ~StudyDock() override;

  void open_results(const std::filesystem::path& folder);

  /// Goes back beside its neighbour, if it is on show.
  void reset_layout();

  /// Asks, if a study is running. False if the user wants to stay.
  bool may_stop();

  /// Cancels a running study, and does not wait for it.
  void shut_down();

 private:
  void make_menu(QMenu& menu);
  QWidget* make_progress();
  void reveal();
  void update_commands();
  bool running() const;

  void run_study();
  void resume_study();
  void cancel_study();
  bool admits(const Study& study);
  void start(const Study& study, const StudyOptions& options);
  void follow_study();
  void follow_reading();
  void show_progress(const std::filesystem::path& folder, const QString& words);
  void show_results(std::shared_ptr<const Results> results);
  void show_error_soon(const QString& headline, const std::string& details);

  void replay(const std::filesystem::path& folder, std::size_t run);
  void open_report();
  void edit_scenario();

  MainWindow& window_;
  QDockWidget& neighbour_;
  std::unique_ptr<StudyJob> study_;
  std::unique_ptr<StudyJob> reading_;
  std::filesystem::path unfinished_;  ///< The folder of the study that runs, or can be resumed.
  QTimer poll_;

  QAction* run_ = nullptr;
  QAction* cancel_ = nullptr;
  QAction* resume_ = nullptr;
  QList<QAction*> about_results_;
  QVBoxLayout* layout_ = nullptr;
  QWidget* progress_ = nullptr;
  Note* folder_name_ = nullptr;
  Note* status_ = nullptr;
  Note* opening_ = nullptr;
  QProgressBar* bar_ = nullptr;
  QPushButton* button_ = nullptr;
  ResultsView* view_ = nullptr;
};

}  // namespace calf::gui
