#pragma once

#include <QUndoStack>
#include <functional>

#include "app/gui/edit/lineup.hpp"
#include "app/gui/run/course.hpp"

namespace calf::gui {

/// The open scenario, which is always a valid one, and its undo history. An edit gives the reason
/// why it was refused, or else an empty string.
class ScenarioEditor : public QObject {
  Q_OBJECT

 public:
  /// Throws InputError.
  ScenarioEditor(const ScenarioDocument& document, const PluginRegistry& plugins);

  /// Throws InputError, and then keeps what it had. `file` is empty for a scenario with none.
  void open(const ScenarioDocument& document, const std::filesystem::path& file = {});

  /// Throws WriteError, or InputError for a name that marks a system file.
  void save_as(const std::filesystem::path& file);

  /// `key` is dotted, and one of the agent's is set for that racer alone. No value stands for the
  /// default.
  QString set(const std::string& key, const std::optional<Value>& value, std::size_t racer = 0);

  /// Takes the one part in which `course` differs from the scenario's.
  QString set_course(const Course& course);
  QString set_zones(const std::vector<CostZone>& zones);
  QString set_limits(const std::optional<NamedLimits>& limits);
  QString set_actuators(const std::optional<NamedActuators>& actuators);
  QString choose_plugin(PluginKind kind, const std::string& type, std::size_t racer = 0);
  QString choose_racer(const PluginChoice& agent, std::size_t racer);

  /// While it lasts, edits are undone as one.
  void set_gesture(bool under_way) { gesture_ = under_way ? ++gestures_ : -1; }

  struct SweepSize {
    std::size_t values = 0;
    std::size_t runs = 0;  ///< Of the whole study.
  };

  /// The YAML of the sweep over a dotted key. None ends the sweep.
  QString sweep(const std::string& key, const std::optional<std::string>& yaml);
  std::optional<std::string> sweep_of(const std::string& key) const;

  /// Changes nothing. Throws std::runtime_error with the reason why it would be refused.
  SweepSize size_of_sweep(const std::string& key, const std::string& yaml) const;

  bool can_add_racer() const;
  QString add_racer(std::size_t like);
  QString remove_racer(std::size_t racer);

  /// Shows another case of a sweep, and leaves the document as it is.
  QString pick(const std::string& key, std::size_t index);

  /// Takes up whatever has changed in the scenario's system files. If they no longer fit, the last
  /// good ones stay in use.
  void reload_systems();

  /// Why the system files as they are now cannot be used, or else an empty string.
  const QString& system_problem() const { return system_problem_; }

  const Lineup& lineup() const { return *lineup_; }
  const ScenarioDocument& document() const { return lineup_->document; }
  const std::vector<Racer>& racers() const { return lineup_->racers; }
  const std::filesystem::path& file() const { return file_; }
  const PluginRegistry& plugins() const { return plugins_; }
  QUndoStack& history() { return history_; }

  /// The file's name, or else the scenario's.
  QString title() const;

 signals:
  void opened();
  void edited();
  void saved();
  void system_problem_changed();
  void notice(const QString& message);

 private:
  class Command;
  using Change = std::function<void(ScenarioDocument&)>;
  using Agents = std::vector<PluginChoice>;

  bool renew_lineup();
  void set_system_problem(const QString& problem);
  QString apply(const QString& what, const Change& change);
  QString refusal_of(const Change& change) const;
  Agents agents() const;
  void write_agents(ScenarioDocument& document, const Agents& agents) const;
  QString set_agents(const QString& what, const Agents& agents);
  QString choose_environment(const std::string& type);
  Agents simplest_agents() const;

  const PluginRegistry& plugins_;
  std::shared_ptr<const Lineup> lineup_;
  std::filesystem::path file_;
  QUndoStack history_;
  QString system_problem_;
  int gesture_ = -1;
  int gestures_ = 0;
};

}  // namespace calf::gui
