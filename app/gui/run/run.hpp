#pragma once

#include <QString>
#include <memory>
#include <optional>

#include "app/gui/run/history.hpp"
#include "app/gui/theme.hpp"
#include "app/report/task_view.hpp"
#include "core/simulation/simulation.hpp"

namespace calf::gui {

/// Whether the states and actions of two models mean the same.
inline bool same_variables(const ModelInfo& a, const ModelInfo& b) {
  return std::ranges::equal(a.states, b.states, {}, &StateVariable::name, &StateVariable::name) &&
         std::ranges::equal(a.actions, b.actions, {}, &ActionVariable::name, &ActionVariable::name);
}

/// A scenario with the name that legends give it.
struct Racer {
  QString label;
  Scenario scenario;
  std::size_t colour_index = 0;
};

/// A run as the window shows it. Its task is a twin of the simulation's, which is out of reach.
struct Run {
  QString label;
  Scenario scenario;
  std::shared_ptr<report::TaskView> view;    ///< For the window's thread alone.
  std::shared_ptr<const ScenarioTask> task;  ///< The view's.
  History history;
  std::size_t colour_index = 0;
  bool ghost = false;
  bool disturbed =
      false;  ///< Pushed, steered or live, so that its scenario alone does not repeat it.
  bool shielded = false;

  // What its agent can do.
  std::optional<Certificate::Kind> certificate{};
  bool has_critic = false;
  bool plans = false;
  bool steerable = false;
  bool trainable = false;

  void set_task(const Scenario& source, const PluginRegistry& plugins);
  void note_abilities(const Simulation& simulation);

  /// The certificate and the shield, which are all that a replay can show of them.
  void note_promises(const Simulation& simulation);

  const Model& model() const { return task->model(); }

  /// The task's time at this clock. Ahead of the run, one episode follows another.
  double task_time(double clock) const;

  /// Obstacles count among them.
  bool has_limits() const;

  QColor colour(const Theme& theme) const {
    return theme.tint(theme.series(colour_index), ghost ? 0.5 : 1);
  }

  /// By who chose the action. In a race the hue stands for the run, so the nominal policy pales it.
  QColor colour(const Theme& theme, Mode mode, bool racing) const {
    if (mode == Mode::own) return colour(theme);
    if (mode == Mode::shield) return theme.shield;
    if (mode == Mode::core) return theme.tint(theme.soft_ink, 0.55);
    return racing ? theme.tint(colour(theme), 0.45) : theme.series(colour_index + 1);
  }
};

}  // namespace calf::gui
