#include "app/gui/edit/system_watcher.hpp"

#include <QFileInfo>
#include <QFileSystemWatcher>
#include <QTimer>

#include "app/gui/text.hpp"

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
      if (watcher_.files().isEmpty()) timer_.start();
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
    for (const QString& path : {path_text(system->file), path_text(system->file.parent_path())}) {
      if (QFileInfo::exists(path)) watcher_.addPath(path);
    }
  }

  ScenarioEditor& editor_;
  QFileSystemWatcher watcher_;
  QTimer timer_;
};

}  // namespace

void watch_system_file(ScenarioEditor& editor) {
  new SystemWatcher(editor);
}

}  // namespace calf::gui
