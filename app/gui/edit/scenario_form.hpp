#pragma once

#include <QWidget>

#include "app/gui/edit/scenario_editor.hpp"
#include "app/gui/edit/section.hpp"
#include "app/gui/edit/sweepable.hpp"
#include "app/gui/run/session.hpp"

class QScrollArea;

namespace calf::gui {

class CasePicker;
class LimitsTable;

/// The scenario as a form, made from its plugins' declarations. The agent is the selected racer.
class ScenarioForm : public QWidget {
  Q_OBJECT

 public:
  ScenarioForm(ScenarioEditor& editor, Session& session, QAction* add_racer, QAction* remove_racer);
  ~ScenarioForm() override;

  /// Shows the editor's scenario, which the session has taken by now.
  void refresh();

  /// Commits what is still being typed. If a value is bad, it goes there and gives false.
  bool settle();

  void scroll_to_top();

  /// False if no field has the focus.
  bool sweep_focused_field();

 signals:
  void study_wanted();

 private:
  struct PluginSection {
    PluginKind kind;
    Section* section;
    QComboBox* type;
    QToolButton* sweep;
    Note* description;
    Note* problem;
  };

  QWidget* make_study_bar();
  void show_sweeps();
  void sweep_field(Field* field);
  void ask_sweep(std::vector<Sweepable> keys);
  Section* add_section(const QString& title);
  void add_plugin_section(PluginKind kind, const QString& title);
  QString choose_plugin(PluginKind kind, const std::string& type);
  void add_racer_row(Section& section, QAction* add_racer, QAction* remove_racer);
  void show_plugin(const PluginSection& part);
  void show_own_keys(const LimitsTable& limits);
  void show_racers();
  void show_help(QWidget* focused);
  QString commit(const std::string& key, const std::optional<Value>& value);
  QString store(const std::string& key, const std::optional<Value>& value);
  Section* section_of(const Parameter& parameter) const;
  std::size_t racer() const;
  const Scenario& scenario() const { return editor_.racers()[racer()].scenario; }
  std::vector<Field*> fields() const;

  ScenarioEditor& editor_;
  Session& session_;
  QScrollArea* scroller_;
  QWidget* page_;
  CasePicker* cases_;
  QWidget* study_bar_ = nullptr;
  Note* run_count_ = nullptr;
  QComboBox* racers_ = nullptr;
  Note* no_race_ = nullptr;
  std::vector<PluginSection> plugin_sections_;
  std::vector<Section*> sections_;
  Section* task_;
  Section* promise_;
  Section* plant_;
  Section* time_;
  Section* about_;
  Note* help_;
  bool committing_ = false;
  bool retrying_ = false;
};

}  // namespace calf::gui
