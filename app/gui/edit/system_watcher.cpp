#include "app/gui/edit/system_watcher.hpp"

#include <QFileInfo>
#include <QFileSystemWatcher>
#include <QTimer>

#include "app/gui/text.hpp"
#include "core/systems/system_plugin.hpp"

namespace calf::gui {
namespace {

/// A text editor saves in several steps, and the file may be empty or gone between them.
constexpr std::chrono::milliseconds kSettlingTime{150};

class SystemWatcher : public QObject {
 public:
  explicit SystemWatcher(ScenarioEditor& editor) : QObject(&editor), editor_(editor) {
    timer_.setSingleShot(true);
    timer_.setInterval(kSettlingTime);
    const auto wait = [this] { timer_.start(); };
    connect(&watcher_, &QFileSystemWatcher::fileChanged, this, wait);
    connect(&watcher_, &QFileSystemWatcher::directoryChanged, this, [this] {
      if (watcher_.files().size() < file_count_) timer_.start();
    });
    connect(&timer_, &QTimer::timeout, this, [this] {
      follow();
      editor_.reload_systems();
    });
    connect(&editor, &ScenarioEditor::opened, this, &SystemWatcher::follow);
    connect(&editor, &ScenarioEditor::edited, this, &SystemWatcher::follow);
  }

 private:
  /// A file that is replaced is no longer watched, so its folder tells when it is back.
  void follow() {
    const QStringList watched = watcher_.files() + watcher_.directories();
    if (!watched.isEmpty()) watcher_.removePaths(watched);
    const LoadedPlugin* system = editor_.racers().front().scenario.environment.pinned;
    if (!system) return;
    watch(system->file);
    if (system->system) {
      for (const systems::TableFile& table : system->system->table_files()) watch(table.path);
    }
    file_count_ = 1 + (system->system ? std::ssize(system->system->table_files()) : 0);
  }

  void watch(const std::filesystem::path& file) {
    for (const QString& path : {path_text(file), path_text(file.parent_path())}) {
      if (QFileInfo::exists(path) && !watcher_.directories().contains(path)) watcher_.addPath(path);
    }
  }

  ScenarioEditor& editor_;
  QFileSystemWatcher watcher_;
  QTimer timer_;
  qsizetype file_count_ = 1;  ///< The system file and its tables' files.
};

}  // namespace

void watch_system_file(ScenarioEditor& editor) {
  new SystemWatcher(editor);
}

}  // namespace calf::gui
