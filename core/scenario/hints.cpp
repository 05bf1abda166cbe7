#include "core/scenario/hints.hpp"

#include "core/scenario/actuators.hpp"
#include "core/scenario/own_keys.hpp"
#include "core/scenario/sweep/plugin_reader.hpp"
#include "core/systems/file_names.hpp"
#include "core/text/words.hpp"

namespace calf {
namespace {

std::string searched_folders(const PluginRegistry& registry) {
  std::vector<std::string> folders;
  for (const auto& folder : registry.searched_folders()) folders.push_back(folder.string());
  return (folders.empty() ? "no folder was searched" : "the lab looked in " + joined(folders)) +
         "; build or install the plugins, or name their folder in CALFLAB_PLUGIN_PATH";
}

}  // namespace

std::string top_key_suggestion(std::string_view key, const std::vector<std::string>& known,
                               const PluginRegistry& plugins) {
  const auto belongs_under = [&](std::string_view group) {
    return "it belongs under `" + std::string(group) + "`, as " + dotted(group, key);
  };
  if (is_own_key(dotted("cost", key))) {
    return belongs_under("cost");
  }
  for (const LoadedPlugin& plugin : plugins.plugins()) {
    if (find_parameter(plugin, key)) return belongs_under(kind_name(plugin.kind));
  }
  if (key == "type") return "it belongs under `environment`, `agent` or `noise`; indent it";
  if (const auto parts = actuator_key(key); parts && !parts->time.empty()) {
    return "write `actuators: {" + excerpt(parts->action) + ": {" + excerpt(parts->time) +
           ": value}}`";
  }
  const std::size_t dot = key.find('.');
  const std::string outer(key.substr(0, dot));
  if (dot == std::string_view::npos || (outer != "cost" && outer != "limits" && outer != "plant" &&
                                        outer != kActuatorsKey && !kind_named(outer))) {
    return key_suggestion(std::ranges::count(known, outer) > 0 ? key : outer, known);
  }
  // Only a sweep knows dotted keys.
  const std::string inner(key.substr(dot + 1));
  if (std::ranges::count(known, "cost.zones") > 0) return key_suggestion(inner, cost_keys());
  return "write `" + outer + ": {" + excerpt(inner) + ": value}`";
}

std::string why_no_plugins(const PluginRegistry& registry) {
  std::string message = "no plugins were found: " + searched_folders(registry);
  for (const PluginFailure& failure : registry.failures()) {
    message += "\n  " + failure.file.string() + ": " + failure.reason;
  }
  return message;
}

std::string why_no_plugin(const PluginRegistry& registry, PluginKind kind,
                          const std::string& name) {
  for (const PluginFailure& failure : registry.failures()) {
    if (lower_case(system_name(failure.file)) == name) {
      return "the plugin " + in_quotes(name) + " is not available: " + failure.reason;
    }
  }
  const std::string noun(kind_name(kind));
  std::vector<std::string> names;
  for (const LoadedPlugin& plugin : registry.plugins()) {
    if (plugin.kind == kind) {
      names.push_back(plugin.info.name);
    } else if (plugin.info.name == name) {
      return in_quotes(name) + " is no " + noun + "; put it under `" +
             std::string(kind_name(plugin.kind)) + "`";
    }
  }
  if (names.empty()) return "no " + noun + " plugins were found: " + searched_folders(registry);
  return "unknown " + noun + " " + in_quotes(name) + "; " + suggestion(name, names);
}

std::string why_no_parameter(const PluginRegistry& registry, const std::string& name,
                             const std::vector<const LoadedPlugin*>& plugins) {
  std::vector<std::string> types;
  std::set<std::string> known{"type", "label"};
  for (const LoadedPlugin* plugin : plugins) {
    types.push_back(plugin->info.name);
    for (const Parameter& parameter : plugin->info.parameters) known.insert(parameter.name);
  }
  const std::string cause = "unknown key for " + joined(types, " or ") + "; ";
  if (is_own_key(name)) {
    return cause + "it belongs at the top of the file, with no indentation";
  }
  for (const LoadedPlugin& other : registry.plugins()) {
    if (other.kind != plugins.at(0)->kind || !find_parameter(other, name)) continue;
    return cause + "remove it, or take a type that has it, such as " + other.info.name;
  }
  // The other bound's name is the likeliest spelling, and the worst advice.
  if (const bool is_least = name.starts_with("min_"); is_least || name.starts_with("max_")) {
    const std::string opposite = (is_least ? "max" : "min") + name.substr(3);
    if (const Parameter* other = find_parameter(*plugins.at(0), opposite)) {
      return cause + "remove it. There is only " + opposite + ": " + other->help;
    }
  }
  return cause + key_suggestion(name, {known.begin(), known.end()});
}

}  // namespace calf
