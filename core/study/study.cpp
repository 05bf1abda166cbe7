#include "core/study/study.hpp"

#include "core/checks/validation.hpp"
#include "core/scenario/actuators.hpp"
#include "core/scenario/nested_keys.hpp"
#include "core/scenario/own_keys.hpp"
#include "core/scenario/sweep/plugin_reader.hpp"
#include "core/systems/file_names.hpp"
#include "core/systems/system_plugin.hpp"
#include "core/yaml/yaml.hpp"

namespace calf {
namespace {

/// Every key of a run. An empty start, target or list of weights is left to the model.
Node scenario_node(const Scenario& scenario, const PluginRegistry* plugins) {
  Node root = Node::map();
  root.put("version", number_node(kScenarioVersion));
  for (const std::string& key : own_keys()) {
    if (key == "start") {
      for (const PluginKind kind : kPluginKinds) {
        const PluginChoice& choice = choice_of(scenario, kind);
        const bool complete = plugins && !choice.settings.all().empty();
        root.put(std::string(kind_name(kind)),
                 choice_node(choice, complete ? choice.plugin(*plugins, kind) : nullptr));
      }
    }
    // The text identifies a stored study, so one without this key must read as it did before.
    if (key == kActuatorsKey && !scenario.actuators) continue;
    Node value = own_key_node(scenario, key);
    if (value.is_list() && value.children.empty() && key != "cost.zones") continue;
    if (!key.starts_with("cost.")) {
      root.put(key, std::move(value));
      continue;
    }
    if (!root.find("cost")) root.put("cost", Node::map());
    root.find("cost")->put(key.substr(key.find('.') + 1), std::move(value));
  }
  return root;
}

void forget_comments(Node& node) {
  node.lines_above.clear();
  node.comment.clear();
  for (Node& child : node.children) forget_comments(child);
}

/// Takes a swept key out of the rest of the file, where its value would never be used.
void erase_swept(Node& root, const Axis& axis, const Scenario& base) {
  if (const std::optional<PluginKind> kind = kind_named(axis.key)) {
    if (choice_of(base, *kind).type.empty()) root.erase(axis.key);
  } else if (axis.member().empty()) {
    if (axis.key != "cost") root.erase(axis.key);
  } else {
    if (Node* map = root.find(axis.group())) erase_nested(*map, axis.member());
    if (Node* maps = root.find("sweep")->find(axis.group())) {
      for (Node& map : maps->children) map.erase(axis.member());
    }
  }
}

Node resolved_node(const Sweep& sweep, const SharedDefaults& shared) {
  const ModelInfo& defaults = shared.model;
  Scenario base = sweep.base;
  if (base.start.empty()) base.start = defaults.default_start;
  if (base.target.empty() && base.target_form == TargetForm()) {
    base.target = defaults.default_target;
    if (shared.target_moves) base.target_form.kind = TargetForm::Kind::environment;
  }
  if (base.cost.weights.empty()) base.cost.weights = defaults.default_weights;
  base.sampling_time = shared.sampling_time.value_or(base.sampling_time);
  base.duration = shared.duration.value_or(base.duration);
  Node root = scenario_node(base, sweep.plugins);
  if (!shared.sampling_time && !sweep.root.find("sampling_time")) root.erase("sampling_time");
  if (!shared.duration && !sweep.root.find("duration")) root.erase("duration");
  if (sweep.axes.empty()) return root;

  Node& swept = root.put("sweep", Node::map());
  for (const Axis& axis : sweep.axes) {
    Node& values = swept.put(axis.key, axis.values.definition);
    values.on_one_line = true;
    forget_comments(values);
  }
  for (const Axis& axis : sweep.axes) erase_swept(root, axis, base);
  return root;
}

/// Gives the copy's path. It keeps the system's name, and its tables keep theirs, so a system that
/// brings a namesake gets a folder of its own.
std::string add_copy(StoredStudy& stored, const std::string& name, const SystemPlugin& system) {
  const std::string file = name + std::string(kSystemSuffix);
  std::map<std::string, std::string_view> files{{file, system.bytes()}};
  for (const systems::TableFile& table : system.table_files()) files[table.copy] = table.bytes;
  for (int number = 1;; ++number) {
    const std::string folder = "systems/" + (number == 1 ? "" : std::to_string(number) + "/");
    const auto fits = [&](const auto& copy) {
      const auto other = stored.systems.find(folder + copy.first);
      return other == stored.systems.end() || other->second == copy.second;
    };
    if (!std::ranges::all_of(files, fits)) continue;
    for (const auto& [copy, bytes] : files) stored.systems[folder + copy] = bytes;
    return folder + file;
  }
}

StoredStudy stored_form(Node resolved, const Sweep& sweep) {
  StoredStudy stored;
  const auto name_copy = [&](Node& map, const PluginChoice& choice) {
    const LoadedPlugin* plugin = choice.plugin(*sweep.plugins, PluginKind::environment);
    if (!plugin || !plugin->system) return;
    map.put("type", text_node(add_copy(stored, choice.name(), *plugin->system)));
  };
  if (Node* base = resolved.find("environment")) name_copy(*base, sweep.base.environment);
  if (const Axis* axis = sweep.axis("environment")) {
    std::vector<Node>& maps = resolved.find("sweep")->find("environment")->children;
    for (std::size_t i = 0; i < maps.size(); ++i) name_copy(maps[i], axis->choices[i]);
  }
  stored.scenario = yaml_file(resolved);
  return stored;
}

}  // namespace

struct Study::Content {
  std::shared_ptr<const Sweep> sweep;
  std::vector<SweepAxis> axes{};
  std::size_t run_count = 1;
  std::vector<Problem> warnings{};
  std::string resolved_text{};
  StoredStudy stored{};
};

Study::Study(const ScenarioDocument& document, const PluginRegistry& plugins,
             Validation validation) {
  const ScenarioDocument::Content& written = *document.content_;
  Problems problems = written.problems;
  const auto sweep =
      std::make_shared<Sweep>(Sweep::read(written.root, written.former_types, plugins, problems));
  sweep->is_record = validation == Validation::without_agents;
  const SharedDefaults defaults = try_models(*sweep, problems);
  if (validation != Validation::without_agents) {
    try_agents(*sweep, problems, validation == Validation::outside_plant);
  }
  problems.raise_if_any();

  const Node resolved = resolved_node(*sweep, defaults);
  Content content{
      .sweep = sweep, .warnings = problems.warnings(), .resolved_text = yaml_file(resolved)};
  if (resolved.count() > caps::kValues || content.resolved_text.size() > caps::kFileBytes) {
    problems.add(written.root.place, "",
                 "with its defaults written out, the scenario is past the limit on a file's size, "
                 "so its results could not be opened; shorten its lists");
    problems.raise();
  }
  content.stored = stored_form(resolved, *sweep);
  for (const Axis& axis : sweep->axes) {
    const std::shared_ptr<const Axis> kept(sweep, &axis);
    content.axes.push_back(
        {axis.key, {axis.values.size, [kept](std::size_t index) { return kept->title(index); }}});
    content.run_count *= axis.values.size;
  }
  content_ = std::make_shared<Content>(std::move(content));
}

std::size_t Study::run_count() const {
  return content_->run_count;
}

const std::vector<Problem>& Study::warnings() const {
  return content_->warnings;
}

Scenario Study::scenario(std::size_t run) const {
  Problems problems;
  Scenario scenario = complete_run(*content_->sweep, coordinates(run), problems);
  problems.raise_if_any();
  return scenario;
}

Scenario Study::unfitted_scenario(std::size_t run) const {
  return content_->sweep->combine(coordinates(run));
}

const PluginRegistry& Study::plugins() const {
  return *content_->sweep->plugins;
}

const std::vector<SweepAxis>& Study::axes() const {
  return content_->axes;
}

std::vector<std::size_t> Study::coordinates(std::size_t run) const {
  if (run >= run_count()) throw std::out_of_range("the study has no run " + std::to_string(run));
  Coordinates coordinates(axes().size());
  for (std::size_t i = coordinates.size(); i-- > 0;) {
    coordinates[i] = run % axes()[i].values.size();
    run /= axes()[i].values.size();
  }
  return coordinates;
}

std::string Study::resolved_text() const {
  return content_->resolved_text;
}

const StoredStudy& Study::stored() const {
  return content_->stored;
}

bool Study::is_written_in(const ScenarioDocument& document) const {
  const Study other(document, plugins(), Validation::without_agents);
  return other.stored() == stored();
}

std::string scenario_text(const Scenario& scenario) {
  return yaml_file(scenario_node(scenario, nullptr));
}

}  // namespace calf
