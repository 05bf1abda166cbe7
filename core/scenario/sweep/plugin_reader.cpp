#include "core/scenario/sweep/plugin_reader.hpp"

#include "core/scenario/hints.hpp"
#include "core/systems/file_names.hpp"
#include "core/text/words.hpp"
#include "core/yaml/input_caps.hpp"
#include "core/yaml/values.hpp"
#include "core/yaml/yaml.hpp"

namespace calf {
namespace {

using Plugins = std::vector<const LoadedPlugin*>;

void add_once(Plugins& plugins, const LoadedPlugin* plugin) {
  if (plugin && std::ranges::find(plugins, plugin) == plugins.end()) plugins.push_back(plugin);
}

Plugins owners_of(std::string_view name, Plugins plugins) {
  std::erase_if(plugins, [&](const LoadedPlugin* plugin) {
    return name != "type" && name != "label" && !find_parameter(*plugin, name);
  });
  return plugins;
}

/// Unlabelled entries of one type get labels that say how they differ.
void label_alike_entries(std::vector<PluginChoice>& choices, const PluginRegistry& plugins,
                         PluginKind kind) {
  std::map<std::string, std::vector<PluginChoice*>> by_type;
  for (PluginChoice& choice : choices) {
    if (choice.label.empty()) by_type[choice.type].push_back(&choice);
  }
  for (const auto& [type, alike] : by_type) {
    for (const auto& [name, first_value] : alike[0]->settings.all()) {
      const auto differs = [&, key = name](const PluginChoice* choice) {
        return choice->settings.at(key) != alike[0]->settings.at(key);
      };
      if (std::ranges::none_of(alike, differs)) continue;
      const Parameter& parameter = *find_parameter(*alike[0]->plugin(plugins, kind), name);
      for (PluginChoice* choice : alike) {
        choice->label += choice->label.empty() ? choice->name() + " " : ", ";
        choice->label += name + "=" + value_yaml(choice->settings.at(name), parameter);
      }
    }
  }
}

/// Whether the model brings an L that holds everywhere. A derived one holds only near the target.
bool has_own_lyapunov(const PluginChoice& environment, const PluginRegistry& plugins) {
  const LoadedPlugin* plugin = environment.plugin(plugins, PluginKind::environment);
  if (!plugin) return true;
  try {
    const auto model =
        static_cast<const EnvironmentPlugin&>(*plugin->factory).make_model(environment.settings);
    return dynamic_cast<const LyapunovFunction*>(model.get()) &&
           !dynamic_cast<const ModelWithDerivedPolicy*>(model.get());
  } catch (...) {
    return true;  // The validation reports it.
  }
}

/// The environments have been read by the time that the agent is.
std::string default_type(const Sweep& sweep, PluginKind kind) {
  const auto suits = [&](const PluginChoice& environment) {
    return has_own_lyapunov(environment, *sweep.plugins);
  };
  const Axis* swept = sweep.axis("environment");
  const bool usual =
      kind != PluginKind::agent ||
      (swept ? std::ranges::all_of(swept->choices, suits) : suits(sweep.base.environment));
  return std::string(usual ? default_plugin(kind) : kAgentWithoutLyapunov);
}

/// Reads all that a file says about one kind of plugin.
class KindReader {
 public:
  KindReader(Sweep& sweep, PluginKind kind, Problems& problems)
      : sweep_(sweep),
        kind_(kind),
        key_(kind_name(kind)),
        default_type_(default_type(sweep, kind)),
        problems_(problems) {}

  void read(const std::set<std::string>& former_types) {
    const ValueReader reader(key_, problems_);
    if (const Node* written = sweep_.root.find(key_)) base_ = map_of(*written, reader);
    if (base_.find("type")) plugin_in(base_, reader);
    for (const std::string& type : former_types)
      add_once(named_, sweep_.plugins->find(kind_, type));

    if (Axis* axis = sweep_.axis(key_)) {
      read_entries(*axis);
    } else {
      choice_of(sweep_.base, kind_) = choose(Node::map(), reader);
    }
    refuse_strangers(base_, named_, reader);
    std::vector<std::string> idle;
    for (Axis& axis : sweep_.axes) {
      if (axis.group() != key_ || axis.member().empty()) continue;
      check_parameter_axis(axis);
      if (owners_of(axis.member(), used_).empty()) idle.emplace_back(axis.member());
    }
    if (!idle.empty() && problems_.count() == 0) keep_owner_of(idle);
  }

 private:
  Node map_of(const Node& written, const ValueReader& reader) {
    Node map = plugin_map(written);
    if (reader.expect(map, Node::Kind::map, "a plugin's name, or a map like {type: name}"))
      return map;
    has_unknown_ = true;
    return Node::map();
  }

  /// The plugin that a map names, or else that of the base, or else the default.
  const LoadedPlugin* plugin_in(const Node& map, const ValueReader& reader) {
    const Node* type = map.find("type");
    if (!type && &map != &base_) return plugin_in(base_, {key_, problems_});
    const Node fallback{
        .kind = Node::Kind::scalar, .text = default_type_, .place = sweep_.root.place};
    if (!type) type = &fallback;
    const LoadedPlugin* plugin = nullptr;
    const ValueReader under = reader.under("type");
    if (!problems_.full() && under.expect(*type, Node::Kind::scalar, "a plugin's name")) {
      const bool is_file = kind_ == PluginKind::environment && is_system_path(type->text);
      plugin = is_file ? system_file_in(*type, under) : plugin_named(*type, under);
    }
    has_unknown_ = has_unknown_ || !plugin;
    add_once(named_, plugin);
    return plugin;
  }

  const LoadedPlugin* plugin_named(const Node& type, const ValueReader& reader) const {
    const std::string name = lower_case(trimmed(type.text));
    const LoadedPlugin* plugin = sweep_.plugins->find(kind_, name);
    if (!plugin) reader.refuse(type, why_no_plugin(*sweep_.plugins, kind_, name));
    return plugin;
  }

  const LoadedPlugin* system_file_in(const Node& type, const ValueReader& reader) {
    const std::optional<Value> read = reader.value(type, {.type = Type::path});
    if (!read) return nullptr;
    const auto& file = std::get<std::string>(*read);
    const auto [known, is_new] = opened_.emplace(file, nullptr);
    if (!is_new) return known->second;
    std::error_code ignored;
    if (!std::filesystem::is_regular_file(file, ignored)) {
      reader.refuse(type, "there is no system file " + excerpt(file, caps::kPathShown) +
                              "; write its path from the scenario's folder");
      return nullptr;
    }
    try {
      known->second = &sweep_.plugins->open_system(file);
    } catch (const InputError& error) {
      for (const auto& [source, line, key, message] : error.problems()) {
        problems_.add({std::make_shared<Source>(Source{source}), line}, key, message);
      }
    }
    return known->second;
  }

  /// The plugin's defaults, under the base's parameters, under the entry's.
  PluginChoice choose(const Node& entry, const ValueReader& reader) {
    const LoadedPlugin* plugin = plugin_in(entry, reader);
    if (!plugin) return {};
    add_once(used_, plugin);
    PluginChoice choice{plugin->info.name, Settings(plugin->info.parameters)};
    if (is_system_path(choice.type)) choice.pinned = plugin;
    for (const Node& value : base_.children) {
      read_parameter(choice, *plugin, value.key, value, {dotted(key_, value.key), problems_});
    }
    if (sweep_.axis(key_)) choice.label.clear();
    for (const Node& value : entry.children) {
      read_parameter(choice, *plugin, value.key, value, reader.under(value.key));
    }
    return choice;
  }

  void read_entries(Axis& axis) {
    const ValueReader reader("sweep." + key_, problems_);
    const std::size_t size = axis.values.size;
    if (!reader.expect(axis.written, Node::Kind::list, "a list of plugins")) problems_.raise();
    if (size > caps::kSweptPlugins || size * base_.count() > caps::kValues) {
      reader.refuse(axis.written, "too many plugins are swept: the limit is " +
                                      std::to_string(caps::kSweptPlugins) +
                                      "; sweep their parameters");
      problems_.raise();
    }
    std::vector<Node> maps;
    for (const Node& entry : axis.written.children) {
      const bool is_name = axis.written.key != key_;
      if (is_name) reader.under("type").expect(entry, Node::Kind::scalar, "a plugin's name");
      maps.push_back(is_name && !entry.is_scalar() ? Node::map() : map_of(entry, reader));
      axis.choices.push_back(choose(maps.back(), reader));
    }
    for (std::size_t i = 0; i < size; ++i) {
      const LoadedPlugin* plugin = axis.choices[i].plugin(*sweep_.plugins, kind_);
      if (plugin)
        refuse_strangers(maps[i], maps[i].find("type") ? Plugins{plugin} : named_, reader);
    }
    label_alike_entries(axis.choices, *sweep_.plugins, kind_);
    write_entries(axis);
  }

  void write_entries(Axis& axis) const {
    axis.values = {Node::list(), axis.choices.size()};
    for (const PluginChoice& choice : axis.choices) {
      axis.values.definition.children.push_back(
          choice_node(choice, choice.plugin(*sweep_.plugins, kind_)));
    }
  }

  /// While a plugin is unknown, so are its parameters.
  void refuse_strangers(const Node& map, const Plugins& plugins, const ValueReader& reader) const {
    for (const Node& entry : map.children) {
      if (has_unknown_ || problems_.full() || !owners_of(entry.key, plugins).empty()) continue;
      reader.under(entry.key).refuse(entry, why_no_parameter(*sweep_.plugins, entry.key, plugins));
    }
  }

  void check_parameter_axis(Axis& axis) {
    const std::string name(axis.member());
    const ValueReader list_reader("sweep." + axis.key, problems_);
    Plugins owners = owners_of(name, used_);
    if (owners.empty()) owners = owners_of(name, named_);
    if (owners.empty()) {
      if (!has_unknown_)
        list_reader.refuse(axis.written, why_no_parameter(*sweep_.plugins, name, named_));
      return;
    }
    const Parameter* declared = find_parameter(*owners[0], name);
    const bool is_real =
        declared && (declared->type == Type::real || declared->type == Type::per_state);
    if (is_real && list_reader.refuse_decimal_commas(axis.written)) return;
    axis.standardize(
        [&](const Node& value, const ValueReader& reader) {
          PluginChoice scratch;
          const std::optional<Node> standard =
              read_parameter(scratch, *owners[0], name, value, reader);
          bool agreed = standard.has_value();
          for (const LoadedPlugin* owner : std::span(owners).subspan(1)) {
            const std::optional<Node> other = read_parameter(scratch, *owner, name, value, reader);
            agreed = agreed && other && yaml_line(*other) == yaml_line(*standard);
          }
          return agreed ? standard : std::nullopt;
        },
        problems_);
  }

  /// A swept parameter that no run's plugin has is valid only while its owner is in the file. So
  /// that the study can be written out, the owner becomes the base and the plugin in use an axis.
  void keep_owner_of(const std::vector<std::string>& idle) {
    Plugins owners = named_;
    for (const std::string& name : idle) owners = owners_of(name, owners);
    if (owners.empty()) {
      const Axis& axis = *sweep_.axis(dotted(key_, idle.back()));
      problems_.add(axis.written.place, "sweep." + axis.key,
                    "no run's " + key_ + " has this key; end its sweep, or give it one value");
      return;
    }
    PluginChoice& base = choice_of(sweep_.base, kind_);
    if (!sweep_.axis(key_)) {
      Axis& axis = sweep_.axes.emplace_back();
      axis.key = key_;
      axis.choices = {base};
      write_entries(axis);
    }
    base = {owners[0]->info.name};
  }

  Sweep& sweep_;
  PluginKind kind_;
  std::string key_;
  std::string default_type_;
  Problems& problems_;
  Node base_ = Node::map();
  Plugins named_;  ///< In the file or its sweep, now or before an edit.
  Plugins used_;   ///< By some run.
  std::map<std::string, const LoadedPlugin*> opened_;  ///< System files, null where they failed.
  bool has_unknown_ = false;
};

}  // namespace

void read_plugins(Sweep& sweep, const FormerTypes& former_types, Problems& problems) {
  if (sweep.plugins->plugins().empty()) {
    problems.add({}, "", why_no_plugins(*sweep.plugins));
    problems.raise();
  }
  for (const PluginKind kind : kPluginKinds) {
    const auto former = former_types.find(kind);
    KindReader(sweep, kind, problems)
        .read(former == former_types.end() ? std::set<std::string>() : former->second);
  }
}

const Parameter* find_parameter(const LoadedPlugin& plugin, std::string_view name) {
  for (const Parameter& parameter : plugin.info.parameters) {
    if (parameter.name == name) return &parameter;
  }
  return nullptr;
}

std::optional<Node> read_parameter(PluginChoice& choice, const LoadedPlugin& plugin,
                                   std::string_view name, const Node& value,
                                   const ValueReader& reader) {
  if (name == "label") {
    const std::optional<std::string> label = reader.text(value);
    choice.label = label.value_or(choice.label);
    return label ? std::optional(text_node(*label)) : std::nullopt;
  }
  const Parameter* parameter = find_parameter(plugin, name);
  const std::optional<Value> read = parameter ? reader.value(value, *parameter) : std::nullopt;
  if (!read) return std::nullopt;
  choice.settings.set(parameter->name, *read);
  return value_node(*read, *parameter);
}

Node choice_node(const PluginChoice& choice, const LoadedPlugin* plugin) {
  Node map = Node::map();
  map.put("type", text_node(choice.type));
  if (!choice.label.empty()) map.put("label", text_node(choice.label));
  if (!plugin) {
    for (const auto& [name, value] : choice.settings.all()) map.put(name, value_node(value));
    return map;
  }
  for (const Parameter& parameter : plugin->info.parameters) {
    map.put(parameter.name, value_node(choice.settings.at(parameter.name), parameter));
  }
  return map;
}

}  // namespace calf
