#pragma once

#include <QDeadlineTimer>
#include <QMainWindow>

#include "app/gui/edit/scenario_editor.hpp"
#include "app/gui/file_commands.hpp"
#include "app/gui/run/session.hpp"

namespace calf::gui {

class ExportCommands;
class Note;
class PlotPanel;
class ScenarioForm;
class ScenePanel;
class StudyDock;
class Transport;

/// The workbench. An edit goes from the editor to the session, and from there to every view.
class MainWindow : public QMainWindow {
  Q_OBJECT

 public:
  /// Opens the first example that these plugins can run. Throws InputError if there is none.
  explicit MainWindow(const PluginRegistry& plugins);
  ~MainWindow() override;

  ScenarioEditor& editor() { return editor_; }
  Session& session() { return session_; }
  FileCommands& files() { return *files_; }

  /// Commits what is still being typed. If a value is bad, it says so and gives false.
  bool settle();

  /// Stops the runs and remembers the layout, with no question asked.
  void shut_down();

 protected:
  void closeEvent(QCloseEvent* event) override;
  void keyPressEvent(QKeyEvent* event) override;
  void dragEnterEvent(QDragEnterEvent* event) override;
  void dropEvent(QDropEvent* event) override;

 private:
  void make_racer_actions();
  void make_docks();
  void make_menus();
  void make_edit_menu(QMenu& menu);
  void make_run_menu(QMenu& menu);
  void make_view_menu(QMenu& menu);
  void make_appearance_menu(QMenu& menu);
  void make_status_bar();
  void connect_parts();
  void reset_layout();
  void take_scenario(bool opened);
  void show_title();
  void show_standing();
  void tell(const QString& message);
  void hint(const QString& text);
  void tell_refusal(const QString& refusal);

  ScenarioEditor editor_;
  Session session_;
  QAction* add_racer_ = nullptr;
  QAction* remove_racer_ = nullptr;
  ScenePanel* scene_;
  PlotPanel* plots_;
  Transport* transport_;
  ScenarioForm* form_ = nullptr;
  FileCommands* files_;
  ExportCommands* exports_;
  QDockWidget* form_dock_ = nullptr;
  QDockWidget* plots_dock_ = nullptr;
  QDockWidget* table_dock_ = nullptr;
  StudyDock* studies_ = nullptr;
  Note* standing_ = nullptr;
  Note* message_ = nullptr;
  QTimer message_timer_;
  QDeadlineTimer reading_time_;  ///< Until it is over, no hint replaces a message.
};

}  // namespace calf::gui
