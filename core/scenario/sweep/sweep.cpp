#include "core/scenario/sweep/sweep.hpp"

#include "core/scenario/actuators.hpp"
#include "core/scenario/hints.hpp"
#include "core/scenario/limits.hpp"
#include "core/scenario/nested_keys.hpp"
#include "core/scenario/own_keys.hpp"
#include "core/scenario/plant.hpp"
#include "core/scenario/sweep/plugin_reader.hpp"
#include "core/text/words.hpp"
#include "core/yaml/input_caps.hpp"
#include "core/yaml/values.hpp"
#include "core/yaml/yaml.hpp"

namespace calf {
namespace {

/// For a value in its standard form, where a number is never quoted.
bool is_text(const Node& value) {
  return value.is_scalar() && (value.quoted || value.text.find_first_of("-0123456789") != 0);
}

/// The keys at the top of a file that hold the values of a run.
std::vector<std::string> top_keys() {
  std::vector<std::string> keys{"environment", "agent", "noise", "cost"};
  for (const std::string& key : own_keys()) {
    if (!key.starts_with("cost.")) keys.push_back(key);
  }
  return keys;
}

/// What a newer file means is unknown, so its other keys are not judged.
void check_version(const Node& root, Problems& problems) {
  const Node* written = root.find("version");
  if (!written) return;
  const ValueReader reader("version", problems);
  const std::optional<double> version = reader.number(*written);
  if (!version || *version == kScenarioVersion) return;
  const std::string known = std::to_string(kScenarioVersion);
  if (*version < kScenarioVersion) {
    reader.refuse(*written, "there is no version " + excerpt(written->text) + "; write " + known);
    return;
  }
  reader.refuse(*written, "version " + excerpt(written->text) +
                              " is newer than this CALF Lab, which reads version " + known +
                              "; install a newer release");
  problems.raise();
}

/// Gives the valid entries in their standard form. A swept map may have a label too.
Node read_cost(Scenario& scenario, const Node& written, bool swept, const ValueReader& reader) {
  Node standard{.kind = Node::Kind::map, .on_one_line = true};
  if (!reader.expect(written, Node::Kind::map, "a map like {weights: [...]}")) return standard;
  std::vector<std::string> known = cost_keys();
  if (const Node* label = swept ? written.find("label") : nullptr) {
    standard.put("label", text_node(reader.under("label").text(*label).value_or("")));
  }
  for (const std::string& name : known) {
    const Node* entry = written.find(name);
    if (entry && read_own_key(scenario, "cost." + name, *entry, reader.under(name))) {
      standard.put(name, own_key_node(scenario, "cost." + name));
    }
  }
  if (swept) known.emplace_back("label");
  reader.expect_keys(written, known);
  return standard;
}

void read_base(Sweep& sweep, Problems& problems) {
  const ValueReader reader("", problems);
  std::vector<std::string> known = top_keys();
  known.insert(known.end(), {"version", "sweep"});
  for (const Node& entry : sweep.root.children) {
    const ValueReader under = reader.under(entry.key);
    if (std::ranges::find(known, entry.key) == known.end()) {
      if (!problems.full())
        under.refuse(entry, "unknown key; " + top_key_suggestion(entry.key, known, *sweep.plugins));
    } else if (entry.key == "cost") {
      read_cost(sweep.base, entry, false, under);
    } else if (is_own_key(entry.key)) {
      read_own_key(sweep.base, entry.key, entry, under);
    }
  }
}

/// Lists the axes. Their values are checked later, once the plugins are known.
void read_sweep(Sweep& sweep, Problems& problems) {
  const Node* written = sweep.root.find("sweep");
  const ValueReader reader("sweep", problems);
  if (!written || !reader.expect(*written, Node::Kind::map, "a map like {seed: [1, 2]}")) return;
  std::vector<std::string> known = own_keys();
  known.insert(known.end(), {"cost", "environment", "agent", "noise", "environment.type",
                             "agent.type", "noise.type"});
  for (const Node& entry : written->children) {
    if (problems.full() || sweep.axes.size() > caps::kAxes) break;
    const ValueReader under = reader.under(entry.key);
    Axis axis{entry.key, entry};
    const bool is_plugin = kind_named(axis.group()).has_value();
    if (is_plugin && axis.member() == "type") axis.key = std::string(axis.group());
    const bool is_open = is_plugin || !limited_state(entry.key).empty() ||
                         !plant_parameter(entry.key).empty() || actuator_key(entry.key);
    if (!is_open && std::ranges::find(known, entry.key) == known.end()) {
      under.refuse(entry, "unknown key; " + top_key_suggestion(entry.key, known, *sweep.plugins));
    } else if (const Axis* twin = sweep.axis(axis.key)) {
      under.refuse(entry,
                   "this is already swept, as " + twin->written.key + "; keep one of the two");
    } else if (auto values = SweepValues::read(entry, axis.key, under)) {
      axis.values = std::move(*values);
      sweep.axes.push_back(std::move(axis));
    }
  }
  if (sweep.axes.size() > caps::kAxes) {
    reader.refuse(*written, "too many keys are swept; the limit is " + std::to_string(caps::kAxes));
    problems.raise();
  }
}

void check_own_axis(Axis& axis, Problems& problems) {
  Scenario scratch;
  const ValueReader list_reader("sweep." + axis.key, problems);
  const bool is_vector = axis.key == "start" || axis.key == "start_spread" ||
                         axis.key == "target" || axis.key == "cost.weights" ||
                         !limited_state(axis.key).empty();
  if (is_vector && axis.written.is_list() &&
      std::ranges::all_of(axis.written.children, &Node::is_scalar)) {
    list_reader.refuse(axis.written, "each run needs a whole list; write [" +
                                         excerpt(yaml_line(axis.written)) + ", ...]");
    axis.values = {.definition = {.kind = Node::Kind::list, .children = {Node()}}, .size = 1};
    return;
  }
  const std::optional<ActuatorKey> actuator = actuator_key(axis.key);
  const bool is_real = axis.key == "sampling_time" || axis.key == "duration" ||
                       axis.key == "deadline" || axis.key == "cost_cap" ||
                       !plant_parameter(axis.key).empty() || (actuator && !actuator->time.empty());
  if (is_real && list_reader.refuse_decimal_commas(axis.written)) return;
  axis.standardize(
      [&](const Node& value, const ValueReader& reader) -> std::optional<Node> {
        if (axis.key == "cost") return read_cost(scratch, value, true, reader);
        if (!read_own_key(scratch, axis.key, value, reader)) return std::nullopt;
        return own_key_node(scratch, axis.key);
      },
      problems);
}

/// A swept map must not give a key that has an axis of its own, as one of the two would be lost.
void check_overlap(const Sweep& sweep, const Axis& part, Problems& problems) {
  for (const Axis& whole : sweep.axes) {
    const std::string_view inner = key_within(whole.key, part.key);
    if (inner.empty()) continue;
    for (const Node& map : whole.written.children) {
      if (const Node* entry = find_nested(map, inner)) {
        problems.add(entry->place, "sweep." + part.key,
                     "this key is swept on its own too; keep it in one of the two places");
      }
    }
  }
}

bool is_whole_map(std::string_view key) {
  return key == kLimitsKey || key == kPlantKey || key == kActuatorsKey;
}

/// Runs that share a label would be pooled in tables, as if they had the same settings.
void check_labels(const Axis& axis, Problems& problems) {
  if (axis.values.generate || (axis.key != "cost" && !kind_named(axis.key))) return;
  std::map<std::string, std::string> settings_by_title;
  for (std::size_t index = 0; index < axis.values.size; ++index) {
    const std::string settings = yaml_line(axis.values.at(index));
    if (settings_by_title.emplace(axis.title(index), settings).first->second != settings) {
      problems.add(axis.written.children[index].place, "sweep." + axis.key,
                   "two different entries are both called " + in_quotes(axis.title(index)) +
                       "; give each a label of its own");
    }
  }
}

void check_run_count(const Sweep& sweep, Problems& problems) {
  double runs = 1;
  for (const Axis& axis : sweep.axes) runs *= static_cast<double>(axis.values.size);
  if (runs <= caps::kRuns) return;
  problems.add(sweep.root.find("sweep")->place, "sweep",
               "this makes too many runs: the limit is " + std::to_string(caps::kRuns) +
                   "; take fewer values, or split the study");
  problems.raise();
}

}  // namespace

std::string Axis::title(std::size_t index) const {
  if (!choices.empty()) return choices[index].title();
  const Node value = values.at(index);
  const Node* label = value.find("label");
  if (label && !label->text.empty()) return label->text;
  return value.is_scalar() ? value.text : yaml_line(value);
}

void Axis::standardize(const Check& check, Problems& problems) {
  const ValueReader reader("sweep." + written.key, problems);
  const std::size_t before = problems.count();
  for (const Node& bound : values.bounds) check(bound, reader);
  for (const std::size_t index : values.probes()) {
    if (problems.full() || (values.generate && problems.count() > before)) return;
    std::optional<Node> standard = check(values.at(index), reader);
    if (standard && values.generate && is_text(*standard) && standard->text != kAuto) {
      reader.refuse(
          written,
          "a range or a draw gives numbers, which this key does not take; list its values");
    }
    if (!standard || values.generate) continue;
    Node& entry = values.definition.children[index];
    standard->place = entry.place;
    entry = std::move(*standard);
  }
}

Sweep Sweep::read(const Node& root, const FormerTypes& former_types, const PluginRegistry& plugins,
                  Problems& problems) {
  Sweep sweep{&plugins, root};
  check_version(root, problems);
  read_base(sweep, problems);
  read_sweep(sweep, problems);
  check_run_count(sweep, problems);
  read_plugins(sweep, former_types, problems);
  for (Axis& axis : sweep.axes) {
    if (!kind_named(axis.group())) check_own_axis(axis, problems);
    check_overlap(sweep, axis, problems);
  }
  if (problems.count() == 0) {
    for (const Axis& axis : sweep.axes) check_labels(axis, problems);
  }
  return sweep;
}

const Axis* Sweep::axis(std::string_view key) const {
  const auto found = std::ranges::find(axes, key, &Axis::key);
  return found == axes.end() ? nullptr : &*found;
}

Scenario Sweep::combine(const Coordinates& coordinates) const {
  Scenario scenario = base;
  for (std::size_t i = 0; i < axes.size(); ++i) {
    if (axes[i].choices.empty()) continue;
    choice_of(scenario, *kind_named(axes[i].key)) = axes[i].choices[coordinates[i]];
  }
  Problems already_reported;
  const ValueReader reader("", already_reported);
  // A whole map replaces the file's, so it comes before its single entries.
  for (const auto is_due : {is_whole_map, is_actuator_map}) {
    for (std::size_t i = 0; i < axes.size(); ++i) {
      if (is_due(axes[i].key))
        read_own_key(scenario, axes[i].key, axes[i].values.at(coordinates[i]), reader);
    }
  }
  for (std::size_t i = 0; i < axes.size(); ++i) {
    const Axis& swept = axes[i];
    if (kind_named(swept.key) || is_whole_map(swept.key) || is_actuator_map(swept.key)) continue;
    const Node value = swept.values.at(coordinates[i]);
    if (const std::optional<PluginKind> kind = kind_named(swept.group())) {
      PluginChoice& choice = choice_of(scenario, *kind);
      const LoadedPlugin* plugin = choice.plugin(*plugins, *kind);
      if (plugin) read_parameter(choice, *plugin, swept.member(), value, reader);
    } else if (swept.key == "cost") {
      read_cost(scenario, value, true, reader);
    } else {
      read_own_key(scenario, swept.key, value, reader);
    }
  }
  return scenario;
}

}  // namespace calf
