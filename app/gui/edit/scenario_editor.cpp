#include "app/gui/edit/scenario_editor.hpp"

#include "app/gui/text.hpp"
#include "core/scenario/keys.hpp"
#include "core/study/files.hpp"
#include "core/systems/file_names.hpp"
#include "core/yaml/problem.hpp"
#include "core/yaml/values.hpp"

namespace calf::gui {
namespace {

constexpr int kUndoLimit = 200;
constexpr std::string_view kAgentPrefix = "agent.";

/// The first problem, without the file and line, which mean nothing in a form.
QString reason_in(const InputError& error) {
  const Problem& problem = error.problems().front();
  return qt(problem.key.empty() ? problem.message : problem.key + ": " + problem.message);
}

Settings default_settings(const PluginRegistry& plugins, PluginKind kind, const std::string& type) {
  return Settings(plugins.find(kind, type)->info.parameters);
}

std::string agent_yaml(const PluginChoice& agent, const PluginRegistry& plugins) {
  std::string yaml = "{type: " + quoted_yaml(agent.type);
  if (!agent.label.empty()) yaml += ", label: " + quoted_yaml(agent.label);
  for (const Parameter& parameter : plugins.find(PluginKind::agent, agent.type)->info.parameters) {
    const Value& value = agent.settings.at(parameter.name);
    if (value != parameter.default_value) yaml += ", " + parameter.name + ": " + value_yaml(value);
  }
  return yaml + "}";
}

ModelInfo model_of(const PluginRegistry& plugins, const PluginChoice& environment) {
  return factory_of<EnvironmentPlugin>(plugins, PluginKind::environment, environment)
      .make_model(environment.settings)
      ->info();
}

/// Clears whatever has a number for each of the model's states or actions.
void clear_task(ScenarioDocument& document, const Scenario& scenario,
                const PluginRegistry& plugins) {
  for (const char* key : {"start", "start_spread", "target", "limits", "actuators", "cost.weights",
                          "cost.zones", "cost.action_target"}) {
    document.remove(key);
  }
  const PluginChoice& noise = scenario.noise;
  for (const Parameter& parameter : plugins.find(PluginKind::noise, noise.type)->info.parameters) {
    if (parameter.type != Type::per_state || noise.settings.numbers(parameter.name).size() == 1) {
      continue;
    }
    document.remove("noise." + parameter.name);
  }
}

/// `agent.type` and `agent` are one axis.
std::string axis_key(const std::string& key) {
  return key.ends_with(".type") ? key.substr(0, key.find('.')) : key;
}

void write_sweep(ScenarioDocument& document, const std::string& key, const std::string& yaml) {
  // Swept maps, such as a race's, must not give the key too.
  const std::string group = key.substr(0, key.find('.'));
  if (group != axis_key(key) && document.get("sweep." + group) && !document.get("sweep." + key)) {
    document.remove(key);
  }
  document.set("sweep." + key, yaml, Editor::form);
}

}  // namespace

class ScenarioEditor::Command : public QUndoCommand {
 public:
  Command(ScenarioEditor& editor, const QString& what, std::shared_ptr<const Lineup> other)
      : QUndoCommand(what), editor_(editor), other_(std::move(other)), gesture_(editor.gesture_) {}

  int id() const override { return gesture_; }
  bool mergeWith(const QUndoCommand* /*later*/) override { return true; }

  void undo() override { redo(); }
  void redo() override {
    std::swap(editor_.lineup_, other_);
    editor_.renew_lineup();
    emit editor_.edited();
  }

 private:
  ScenarioEditor& editor_;
  std::shared_ptr<const Lineup> other_;
  int gesture_;
};

ScenarioEditor::ScenarioEditor(const ScenarioDocument& document, const PluginRegistry& plugins)
    : plugins_(plugins), lineup_(std::make_shared<Lineup>(document, Picks(), plugins)) {
  history_.setUndoLimit(kUndoLimit);
}

void ScenarioEditor::open(const ScenarioDocument& document, const std::filesystem::path& file) {
  lineup_ = std::make_shared<Lineup>(document, Picks(), plugins_);
  file_ = file;
  history_.clear();
  set_system_problem({});
  emit opened();
}

void ScenarioEditor::reload_systems() {
  if (!renew_lineup()) return;
  emit edited();
  emit notice("Reloaded " + qt(racers().front().scenario.environment.name()) + ".");
}

/// True if the system has changed. The history's lineups have it as it was in their time.
bool ScenarioEditor::renew_lineup() {
  const LoadedPlugin* used = racers().front().scenario.environment.pinned;
  try {
    const bool changed = used && &plugins_.open_system(used->file) != used;
    if (changed) lineup_ = std::make_shared<Lineup>(document(), lineup_->picks, plugins_);
    set_system_problem({});
    return changed;
  } catch (const InputError& error) {
    set_system_problem(qt(error.what()));
    return false;
  }
}

void ScenarioEditor::set_system_problem(const QString& problem) {
  if (std::exchange(system_problem_, problem) != problem) emit system_problem_changed();
}

void ScenarioEditor::save_as(const std::filesystem::path& file) {
  if (is_system_file(file)) {
    throw InputError({{file.string(), 0, "", "this is a system file's name; choose another"}});
  }
  ScenarioDocument moved = document();
  moved.move_to(file, plugins_);
  write_file_atomically(file, moved.text());
  file_ = file;
  history_.setClean();
  emit saved();
}

QString ScenarioEditor::title() const {
  if (!file_.empty()) return path_text(file_.filename());
  const QString name = qt(racers().front().scenario.name).simplified();
  return name.isEmpty() ? "Untitled" : name;
}

QString ScenarioEditor::apply(const QString& what, const Change& change) {
  try {
    ScenarioDocument changed = document();
    change(changed);
    changed.drop_unused_parameters(plugins_);
    if (changed.text() == document().text()) return {};
    const auto next = std::make_shared<Lineup>(changed, lineup_->picks, plugins_);
    for (const auto& [key, index] : std::as_const(lineup_->picks)) {
      if (changed.get("sweep." + key) || !document().get("sweep." + key)) continue;
      emit notice(qt("This ends the sweep over " + key + ". Undo brings it back."));
    }
    history_.push(new Command(*this, what, next));
    return {};
  } catch (const InputError& error) {
    return reason_in(error);
  } catch (const std::exception& error) {
    return qt(error.what());
  }
}

QString ScenarioEditor::refusal_of(const Change& change) const {
  try {
    ScenarioDocument changed = document();
    change(changed);
    const Lineup trial(changed, lineup_->picks, plugins_);
    return {};
  } catch (const InputError& error) {
    return qt(error.problems().front().message);
  } catch (const std::exception& error) {
    return qt(error.what());
  }
}

QString ScenarioEditor::set(const std::string& key, const std::optional<Value>& value,
                            std::size_t racer) {
  const QString what = qt((value ? "Change " : "Reset ") + key);
  if (racers().size() == 1 || !key.starts_with(kAgentPrefix)) {
    return apply(what, [&](ScenarioDocument& document) {
      if (!value) return document.remove(key);
      const bool is_own = is_scenario_parameter(key);
      document.set(key, is_own ? scenario_value_yaml(*value, key) : value_yaml(*value),
                   Editor::form);
    });
  }
  Agents changed = agents();
  PluginChoice& agent = changed[racer];
  const std::string name = key.substr(kAgentPrefix.size());
  if (name == "label") {
    agent.label = value ? std::get<std::string>(*value) : "";
  } else {
    const Settings defaults = default_settings(plugins_, PluginKind::agent, agent.type);
    agent.settings.set(name, value.value_or(defaults.at(name)));
  }
  return set_agents(what, changed);
}

QString ScenarioEditor::set_course(const Course& course) {
  const Course before = Course::of(racers().front().scenario, plugins_);
  if (course.start != before.start) return set("start", course.start);
  if (course.target != before.target) return set("target", course.target);
  for (const auto& [kind, rows] : course.obstacles) {
    const auto old = before.obstacles.find(kind);
    if (old == before.obstacles.end() || rows == old->second) continue;
    return set("environment." + parameter_of(kind), rows);
  }
  return course.zones == before.zones ? QString() : set_zones(course.zones);
}

QString ScenarioEditor::set_zones(const std::vector<CostZone>& zones) {
  return apply("Change cost.zones", [&](ScenarioDocument& document) {
    if (zones.empty()) return document.remove("cost.zones");
    document.set("cost.zones", zones_yaml(zones), Editor::form);
  });
}

QString ScenarioEditor::set_limits(const std::optional<NamedLimits>& limits) {
  return apply("Change limits", [&](ScenarioDocument& document) {
    if (!limits) return document.remove("limits");
    document.set("limits", limits_yaml(limits), Editor::form);
  });
}

QString ScenarioEditor::set_actuators(const std::optional<NamedActuators>& actuators) {
  return apply("Change actuators", [&](ScenarioDocument& document) {
    if (!actuators) return document.remove("actuators");
    document.set("actuators", actuators_yaml(actuators), Editor::form);
  });
}

QString ScenarioEditor::choose_plugin(PluginKind kind, const std::string& type, std::size_t racer) {
  if (type == choice_of(racers()[racer].scenario, kind).type) return {};
  if (kind == PluginKind::environment) return choose_environment(type);
  if (kind == PluginKind::agent && racers().size() > 1) {
    return choose_racer({type, default_settings(plugins_, kind, type)}, racer);
  }

  // Parameters carry over to the new plugin if it takes them all.
  const auto attempt = [&](const std::string& key, const std::string& yaml) {
    return apply(qt("Choose " + type),
                 [&](ScenarioDocument& document) { document.set(key, yaml, Editor::form); });
  };
  const std::string group(kind_name(kind));
  if (attempt(group + ".type", quoted_yaml(type)).isEmpty()) return {};
  return attempt(group, "{type: " + quoted_yaml(type) + "}");
}

QString ScenarioEditor::choose_racer(const PluginChoice& agent, std::size_t racer) {
  Agents changed = agents();
  changed[racer] = agent;
  return set_agents(qt("Choose " + agent.type), changed);
}

QString ScenarioEditor::choose_environment(const std::string& type) {
  const Scenario before = racers().front().scenario;
  const Change move = [&](ScenarioDocument& document) {
    const PluginChoice next{type, default_settings(plugins_, PluginKind::environment, type)};
    document.remove("plant");
    if (same_variables(model_of(plugins_, before.environment), model_of(plugins_, next))) {
      return document.set("environment.type", quoted_yaml(type), Editor::form);
    }
    document.set("environment", "{type: " + quoted_yaml(type) + "}", Editor::form);
    clear_task(document, before, plugins_);
  };
  const QString what = qt("Choose " + type);
  QString refusal = apply(what, move);
  if (refusal.isEmpty()) return {};

  // The environment is what the user asked for, so agents that decline it make way.
  const auto move_with = [&](const Agents& agents) -> Change {
    return [&, agents](ScenarioDocument& document) {
      move(document);
      write_agents(document, agents);
    };
  };
  const auto accepts = [&](const PluginChoice& agent) {
    return refusal_of(move_with({agent})).isEmpty();
  };
  Agents kept;
  std::ranges::copy_if(agents(), std::back_inserter(kept), accepts);
  for (const PluginChoice& agent : simplest_agents()) {
    if (kept.empty() && accepts(agent)) kept.push_back(agent);
  }
  if (kept.empty()) return refusal;
  // A real plant takes any of them, but only one.
  if (!refusal_of(move_with(kept)).isEmpty()) kept.resize(1);
  const QString why = refusal_of(move);
  refusal = apply(what, move_with(kept));
  if (refusal.isEmpty()) emit notice("An agent had to make way. " + why);
  return refusal;
}

ScenarioEditor::Agents ScenarioEditor::simplest_agents() const {
  Agents all;
  for (const LoadedPlugin& plugin : plugins_.plugins()) {
    if (plugin.kind != PluginKind::agent) continue;
    all.push_back({plugin.info.name, Settings(plugin.info.parameters)});
  }
  std::ranges::stable_sort(all, {},
                           [](const PluginChoice& agent) { return agent.settings.all().size(); });
  return all;
}

ScenarioEditor::Agents ScenarioEditor::agents() const {
  Agents all;
  for (const Racer& racer : racers()) {
    PluginChoice& agent = all.emplace_back(racer.scenario.agent);
    // A label that the reader made up from the settings would not follow them if it were written.
    const bool made_up =
        agent.label.starts_with(agent.type + " ") && agent.label.find('=') != std::string::npos;
    if (made_up) agent.label.clear();
  }
  return all;
}

void ScenarioEditor::write_agents(ScenarioDocument& document, const Agents& agents) const {
  if (agents.size() == 1)
    return document.set("agent", agent_yaml(agents[0], plugins_), Editor::form);
  document.remove("agent");
  document.remove("sweep.agent.type");
  for (const SweepAxis& axis : lineup_->study.axes()) {
    if (axis.key.starts_with(kAgentPrefix)) document.remove("sweep." + axis.key);
  }
  std::string list;
  for (const PluginChoice& agent : agents) {
    list += (list.empty() ? "[" : ", ") + agent_yaml(agent, plugins_);
  }
  document.set("sweep.agent", list + "]", Editor::form);
}

QString ScenarioEditor::set_agents(const QString& what, const Agents& agents) {
  return apply(what, [&](ScenarioDocument& document) { write_agents(document, agents); });
}

QString ScenarioEditor::sweep(const std::string& key, const std::optional<std::string>& yaml) {
  return apply(qt((yaml ? "Sweep " : "End the Sweep of ") + key), [&](ScenarioDocument& document) {
    if (yaml) return write_sweep(document, key, *yaml);
    for (const std::string& name : {key, axis_key(key)}) document.remove("sweep." + name);
  });
}

std::optional<std::string> ScenarioEditor::sweep_of(const std::string& key) const {
  const std::optional<std::string> own = document().get("sweep." + key);
  return own ? own : document().get("sweep." + axis_key(key));
}

ScenarioEditor::SweepSize ScenarioEditor::size_of_sweep(const std::string& key,
                                                        const std::string& yaml) const {
  try {
    ScenarioDocument changed = document();
    write_sweep(changed, key, yaml);
    changed.drop_unused_parameters(plugins_);
    const Study study(changed, plugins_);
    const auto axis = std::ranges::find(study.axes(), axis_key(key), &SweepAxis::key);
    return {axis == study.axes().end() ? 0 : axis->values.size(), study.run_count()};
  } catch (const InputError& error) {
    throw std::runtime_error(reason_in(error).toStdString());
  }
}

bool ScenarioEditor::can_add_racer() const {
  return !lineup_->real_time && lineup_->has_every_agent() && racers().size() < kMaxRacers;
}

QString ScenarioEditor::add_racer(std::size_t like) {
  Agents more = agents();
  more.push_back(more[like]);
  more.back().label.clear();
  return set_agents("Add an Agent", more);
}

QString ScenarioEditor::remove_racer(std::size_t racer) {
  Agents fewer = agents();
  fewer.erase(fewer.begin() + static_cast<std::ptrdiff_t>(racer));
  return set_agents("Remove an Agent", fewer);
}

QString ScenarioEditor::pick(const std::string& key, std::size_t index) {
  Picks picks = lineup_->picks;
  picks[key] = index;
  try {
    lineup_ = std::make_shared<Lineup>(document(), picks, plugins_);
  } catch (const InputError& error) {
    return reason_in(error);
  }
  emit edited();
  return {};
}

}  // namespace calf::gui
