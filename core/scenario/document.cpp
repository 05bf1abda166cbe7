#include "core/scenario/actuators.hpp"
#include "core/scenario/document_content.hpp"
#include "core/scenario/keys.hpp"
#include "core/scenario/nested_keys.hpp"
#include "core/scenario/sweep/plugin_reader.hpp"
#include "core/systems/file_names.hpp"
#include "core/text/decoding.hpp"
#include "core/text/words.hpp"
#include "core/yaml/values.hpp"
#include "core/yaml/yaml.hpp"

namespace calf {
namespace {

/// A dotted key, as the key of a map at the top and one inside it. Nothing lies deeper.
struct Address {
  std::string outer;
  std::string inner;

  explicit Address(std::string_view key) {
    const std::string lower = lower_case(trimmed(key));
    const std::size_t dot = lower.find('.');
    outer = lower.substr(0, dot);
    if (dot != std::string::npos) inner = lower.substr(dot + 1);
  }
  std::string key() const { return dotted(outer, inner); }
  bool is_type() const { return kind_named(outer) && inner == "type"; }
};

bool is_group(std::string_view key) {
  return kind_named(key) || key == "cost" || key == "limits" || key == "plant" ||
         key == kActuatorsKey;
}

std::filesystem::path folder_of(const std::filesystem::path& file) {
  std::error_code ignored;
  const std::filesystem::path folder = file.parent_path();
  return std::filesystem::weakly_canonical(
      std::filesystem::absolute(folder.empty() ? "." : folder, ignored), ignored);
}

void add_flattened(Node& sweep, Node entry) {
  if (!(is_group(entry.key) || is_actuator_map(entry.key)) || !entry.is_map() ||
      entry.children.empty()) {
    sweep.children.push_back(std::move(entry));
    return;
  }
  entry.children[0].lines_above.insert(0, entry.lines_above);
  for (Node& inner : entry.children) {
    inner.key = dotted(entry.key, inner.key);
    if (inner.key == entry.key) {
      sweep.children.push_back(std::move(inner));
    } else {
      add_flattened(sweep, std::move(inner));
    }
  }
}

/// Turns `sweep: {agent: {type: [...]}}` into `sweep: {agent.type: [...]}`.
void flatten_sweep(Node& root) {
  Node* sweep = root.find("sweep");
  if (!sweep || !sweep->is_map()) return;
  for (Node& entry : std::exchange(sweep->children, {})) add_flattened(*sweep, std::move(entry));
}

/// The type in a plugin's map, or empty.
std::string type_in(const Node& written) {
  const Node* type = written.is_map() ? written.find("type") : &written;
  if (!type) return "";
  if (!is_system_path(type->text)) return lower_case(trimmed(type->text));
  Problems reported_later;
  const auto file = ValueReader("", reported_later).value(*type, {.type = Type::path});
  return file ? std::get<std::string>(*file) : "";
}

/// The types that a document names for a kind, in its sweep too.
std::set<std::string> named_types(const Node& root, PluginKind kind) {
  const std::string key(kind_name(kind));
  std::set<std::string> types;
  if (const Node* sweep = root.find("sweep")) {
    for (const Node* axis : {sweep->find(key), sweep->find(key + ".type")}) {
      if (!axis) continue;
      for (const Node& entry : axis->children) types.insert(type_in(entry));
    }
  }
  const Node* base = root.find(key);
  const std::string base_type = base ? type_in(*base) : "";
  if (!base_type.empty()) {
    types.insert(base_type);
  } else if (types.empty() || types.contains("")) {
    types.emplace(default_plugin(kind));
  }
  return types;
}

/// Takes a key out of the maps that are swept as `whole`, and ends that sweep if nothing is left.
void end_share(Node& sweep, const std::string& whole, const Address& address) {
  const std::string inner(key_within(whole, address.key()));
  Node* maps = inner.empty() ? nullptr : sweep.find(whole);
  if (!maps || !maps->is_list()) return;

  // Maps of several types are a sweep over the type, and their labels would no longer be true.
  std::set<std::string> types;
  for (const Node& entry : maps->children) types.insert(type_in(entry));
  const bool sweeps_type = address.is_type() && types.size() > 1;
  bool only_this = true;
  for (Node& entry : maps->children) {
    if (address.is_type()) entry = plugin_map(entry);
    const bool had_it = find_nested(entry, inner) != nullptr;
    erase_nested(entry, inner);
    const std::size_t labels = entry.find("label") ? 1 : 0;
    only_this = only_this && had_it && entry.children.size() == labels;
  }
  if (sweeps_type || only_this) sweep.erase(whole);
}

/// Ends every sweep over a key: its own, those of its parts, and its share in swept whole maps.
void end_sweeps(Node& sweep, const Address& address) {
  const std::string key = address.key();
  std::erase_if(sweep.children, [&](const Node& axis) {
    return axis.key == key || axis.key.starts_with(key + ".");
  });
  end_share(sweep, address.outer, address);
  if (const auto parts = actuator_key(key); parts && !parts->time.empty()) {
    end_share(sweep, dotted(kActuatorsKey, parts->action), address);
  }
}

/// The map under `key`, which takes the place of any other value there.
Node& map_under(Node& parent, const std::string& key, const Place& place) {
  Node* map = parent.find(key);
  return map && map->is_map() ? *map : parent.put(key, {.kind = Node::Kind::map, .place = place});
}

void set_inner(Node& root, const Address& address, Node value) {
  if (!is_group(address.outer) && address.outer != "sweep") {
    // The study reports it as unknown, along with every other problem.
    root.put(address.key(), std::move(value));
    return;
  }
  Node* map = root.find(address.outer);
  if (map && kind_named(address.outer)) *map = plugin_map(*map);
  map = &map_under(root, address.outer, value.place);
  const std::string key = address.key();
  if (const auto parts = actuator_key(key); parts && !parts->time.empty()) {
    Node& actuator = map_under(*map, std::string(parts->action), value.place);
    actuator.put(std::string(parts->time), std::move(value));
    return;
  }
  if (address.is_type() && type_in(*map) != type_in(value)) map->erase("label");
  if (address.outer == "sweep") {
    // `agent` and `agent.type` are one axis, which keeps its place.
    const Address axis(address.inner);
    Node* twin = map->find(axis.inner.empty() ? axis.outer + ".type" : axis.outer);
    if (twin && kind_named(axis.outer) && (axis.inner.empty() || axis.is_type())) {
      twin->key = address.inner;
    }
  }
  map->put(address.inner, std::move(value));
}

void drop_empty_sweep(Node& root) {
  const Node* sweep = root.find("sweep");
  if (sweep && sweep->is_map() && sweep->children.empty()) root.erase("sweep");
}

void drop_parameters(Node& root, PluginKind kind, const PluginRegistry& plugins,
                     const std::set<std::string>& former_types) {
  const std::set<std::string> types = named_types(root, kind);
  const auto any_has = [&](const std::set<std::string>& names, const std::string& parameter) {
    return std::ranges::any_of(names, [&](const std::string& name) {
      const LoadedPlugin* plugin = plugins.find(kind, name);
      return plugin && find_parameter(*plugin, parameter);
    });
  };
  const std::string group(kind_name(kind));
  const auto drop_from = [&](Node& map, const std::string& prefix) {
    std::erase_if(map.children, [&](const Node& entry) {
      const Address address(prefix + entry.key);
      return address.outer == group && any_has(former_types, address.inner) &&
             !any_has(types, address.inner);
    });
  };
  if (Node* base = root.find(group)) drop_from(*base, group + ".");
  Node* sweep = root.find("sweep");
  if (!sweep) return;
  drop_from(*sweep, "");
  if (Node* maps = sweep->find(group)) {
    for (Node& entry : maps->children) drop_from(entry, group + ".");
  }
}

bool names_path(const Address& address, std::string_view text, const PluginRegistry& plugins) {
  if (address.key() == "environment" || address.key() == "environment.type") {
    return is_system_path(text);
  }
  return std::ranges::any_of(plugins.plugins(), [&](const LoadedPlugin& plugin) {
    const Parameter* parameter = find_parameter(plugin, address.inner);
    return kind_name(plugin.kind) == address.outer && parameter && parameter->type == Type::path;
  });
}

/// Gives a tree a new source, and says whether a path had to change. `key` leaves out `sweep`.
bool move_tree(Node& node, const std::string& key, const std::shared_ptr<const Source>& to,
               const PluginRegistry& plugins) {
  const std::shared_ptr<const Source> from = std::exchange(node.place.source, to);
  bool changed = false;
  for (Node& child : node.children) {
    changed |= move_tree(child, child.key == "sweep" ? key : dotted(key, child.key), to, plugins);
  }
  const std::filesystem::path path = node.text;
  if (path.empty() || path.is_absolute() || !from || from->folder == to->folder ||
      !names_path(Address(key), node.text, plugins)) {
    return changed;
  }
  node.text = (from->folder / path).lexically_proximate(to->folder).string();
  return true;
}

}  // namespace

ScenarioDocument::ScenarioDocument() {
  auto content = std::make_shared<Content>();
  content->root.place.source = std::make_shared<Source>(Source{"", folder_of("")});
  content_ = std::move(content);
}

ScenarioDocument ScenarioDocument::read_file(const std::filesystem::path& file) {
  if (is_system_file(file)) {
    auto content = std::make_shared<Content>();
    content->root.place.source = std::make_shared<Source>(Source{file.string(), folder_of(file)});
    ScenarioDocument document;
    document.content_ = std::move(content);
    document.set("name", quoted_yaml(system_name(file)), Editor::form);
    document.set("environment", quoted_yaml(file.filename().string()), Editor::form);
    return document;
  }
  std::string bytes;
  try {
    bytes = read_bytes(file, caps::kFileBytes);
  } catch (const std::runtime_error& error) {
    throw InputError({{file.string(), 0, "", error.what()}});
  }
  return read_text(bytes, file);
}

ScenarioDocument ScenarioDocument::read_text(std::string_view bytes,
                                             const std::filesystem::path& source) {
  const auto origin = std::make_shared<Source>(Source{source.string(), folder_of(source)});
  auto content = std::make_shared<Content>();
  content->unedited = decoded_text(bytes);
  Node& root = content->root = read_yaml(content->unedited, origin, content->problems);
  if (!root.is_map()) {
    content->problems.add(
        root.place, "",
        root.kind == Node::Kind::nothing
            ? "the file is empty; write at least `version: 1`, which takes every default"
            : "this is no scenario; write lines of `key: value`, with a space after the colon");
    content->problems.raise();
  }
  root.place.line = 0;
  if (root.find("states") && root.find("actions")) {
    throw InputError(
        {{source.string(), 0, "",
          "this is a system, and no scenario; end the file's name in " +
              std::string(kSystemSuffix) + ", or name it as a scenario's environment"}});
  }
  // What stands above the first key is about the whole file, and outlives that key.
  if (!root.children.empty()) root.lines_above.swap(root.children[0].lines_above);
  flatten_sweep(root);
  ScenarioDocument document;
  document.content_ = std::move(content);
  return document;
}

void ScenarioDocument::set(std::string_view key, std::string_view yaml, Editor editor) {
  const Address address(key);
  std::shared_ptr<const Source> source = content_->root.place.source;
  if (editor == Editor::command_line) {
    source = std::make_shared<Source>(
        Source{"--set " + excerpt(std::string(key) + "=" + std::string(yaml)), folder_of("")});
  }
  Problems problems;
  if (std::ranges::any_of(split(trimmed(key), '.'), &std::string_view::empty)) {
    problems.add({source}, "", "the key is incomplete; write it like agent.horizon");
  }
  Node value = read_yaml(decoded_text(yaml), source, problems, false);
  problems.raise_if_any();

  auto content = std::make_shared<Content>(*content_);
  Node& root = content->root;
  for (const PluginKind kind : kPluginKinds) {
    if (address.is_type() || address.outer == "sweep") {
      content->former_types[kind].merge(named_types(root, kind));
    }
    if (address.key() == kind_name(kind)) content->former_types.erase(kind);
  }
  if (Node* sweep = root.find("sweep"); sweep && sweep->is_map()) end_sweeps(*sweep, address);
  if (address.inner.empty()) {
    root.put(address.outer, std::move(value));
  } else {
    set_inner(root, address, std::move(value));
  }
  flatten_sweep(root);
  drop_empty_sweep(root);
  content->unedited.clear();
  content_ = std::move(content);
}

void ScenarioDocument::remove(std::string_view key) {
  const Address address(key);
  auto content = std::make_shared<Content>(*content_);
  Node& root = content->root;
  const std::size_t before = root.count();
  if (Node* sweep = root.find("sweep"); sweep && sweep->is_map()) end_sweeps(*sweep, address);
  if (get(key)) {
    Node& outer = *root.find(address.outer);
    erase_nested(outer, address.inner);
    if (address.inner.empty() || outer.children.empty()) root.erase(address.outer);
  }
  if (root.count() == before) return;
  drop_empty_sweep(root);
  content->unedited.clear();
  content_ = std::move(content);
}

void ScenarioDocument::drop_unused_parameters(const PluginRegistry& plugins) {
  auto content = std::make_shared<Content>(*content_);
  for (const auto& [kind, types] : std::exchange(content->former_types, {})) {
    drop_parameters(content->root, kind, plugins, types);
  }
  drop_empty_sweep(content->root);
  content_ = std::move(content);
}

void ScenarioDocument::move_to(const std::filesystem::path& file, const PluginRegistry& plugins) {
  auto content = std::make_shared<Content>(*content_);
  const auto source = std::make_shared<Source>(Source{file.string(), folder_of(file)});
  if (move_tree(content->root, "", source, plugins)) content->unedited.clear();
  content_ = std::move(content);
}

std::optional<std::string> ScenarioDocument::get(std::string_view key) const {
  const Address address(key);
  const Node* node = content_->root.find(address.outer);
  const bool is_shorthand = node && node->is_scalar() && address.is_type();
  if (node && !address.inner.empty() && !is_shorthand) node = find_nested(*node, address.inner);
  return node ? std::optional(yaml_line(*node)) : std::nullopt;
}

std::string ScenarioDocument::text() const {
  return content_->unedited.empty() ? yaml_file(content_->root) : content_->unedited;
}

}  // namespace calf
