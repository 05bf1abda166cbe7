#pragma once

#include <QObject>

#include "app/gui/edit/scenario_editor.hpp"
#include "app/gui/run/session.hpp"

class QMenu;
class QPaintDevice;

namespace calf::gui {

class PlotPanel;
class SceneView;

/// Writes PNG, PDF or SVG, by the file's suffix. `paint` draws on a device of that size, in pixels
/// of a screen. Throws, and then leaves an older file as it was.
void write_picture(const std::filesystem::path& file, QSize size,
                   const std::function<void(QPaintDevice&)>& paint);

/// Runs as CSV, pictures for a paper, and trained agents.
class ExportCommands : public QObject {
 public:
  ExportCommands(QWidget* window, ScenarioEditor& editor, Session& session, SceneView& scene,
                 PlotPanel& plots);

  void add_to(QMenu& menu);

  /// One panel of the page of plots on show, or else all of them.
  void export_plots(std::optional<std::size_t> panel);
  void export_scene();

 private:
  void fill_pictures(QMenu& menu);
  void export_picture(const QString& name, QSize size,
                      const std::function<void(QPaintDevice&)>& paint);
  void export_run();
  void save_agent();
  void load_agent();
  bool can_load_agent() const;

  QWidget* window_;
  ScenarioEditor& editor_;
  Session& session_;
  SceneView& scene_;
  PlotPanel& plots_;
};

}  // namespace calf::gui
