#pragma once

#include <QObject>

#include "app/gui/edit/scenario_editor.hpp"
#include "app/gui/run/session.hpp"

class QMenu;

namespace calf::gui {

/// The bundled examples' file names, in order.
QStringList example_files();
ScenarioDocument read_example(const QString& file);

/// Opening, saving and replaying. Each shows its errors in a dialog, and then keeps what was open.
class FileCommands : public QObject {
 public:
  using Overrides = std::vector<std::pair<std::string, std::string>>;

  /// `settle` commits what is being typed, and says whether all of it was good.
  FileCommands(QWidget* window, ScenarioEditor& editor, Session& session,
               std::function<bool()> settle);

  void add_to(QMenu& menu);

  /// Without a file, the overrides go to the open scenario.
  bool open(const std::optional<std::filesystem::path>& file, const Overrides& overrides = {});

  /// Opens a scenario, or replays a CSV file.
  void open_dropped(const std::filesystem::path& path);

  /// Plays a run of a results folder from its trace. Without a trace it is simulated again.
  bool replay_run(const std::filesystem::path& folder, std::size_t run);

  /// A trace that lies in no results folder is taken for a run of the open scenario.
  bool replay_trace(const std::filesystem::path& trace);

  /// Asks about unsaved edits, if there are any. False if the user wants to stay.
  bool may_discard();

 private:
  bool load(const QString& name, const std::function<ScenarioDocument()>& read,
            const std::filesystem::path& file = {});
  bool save();
  bool save_as();
  bool save_to(const std::filesystem::path& file);
  void fill_examples(QMenu& menu);
  void fill_recent(QMenu& menu);

  QWidget* window_;
  ScenarioEditor& editor_;
  Session& session_;
  std::function<bool()> settle_;
};

}  // namespace calf::gui
