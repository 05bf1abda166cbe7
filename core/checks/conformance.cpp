#include "core/checks/conformance.hpp"

#include "core/checks/checks.hpp"
#include "core/systems/file_names.hpp"
#include "core/systems/system_plugin.hpp"
#include "core/yaml/problem.hpp"

namespace calf {
namespace {

using checks::require;

void check_name_is_free(const LoadedPlugin& plugin, const PluginRegistry& lab) {
  if (is_system_path(plugin.info.name)) throw checks::NotApplicable("it goes by its path");
  const LoadedPlugin* holder = lab.find(plugin.kind, plugin.info.name);
  if (!holder || holder->factory == plugin.factory || holder->gives_way) return;
  throw std::runtime_error("'" + plugin.info.name + "' is taken by " + holder->file.string());
}

void check_help(const PluginInfo& plugin) {
  require(!plugin.description.empty(), "the plugin has no description");
  for (const Parameter& parameter : plugin.parameters) {
    require(!parameter.help.empty(), "the parameter '" + parameter.name + "' has no help");
  }
}

std::string_view label_of(Finding::Result result) {
  if (result == Finding::Result::passed) return "  ok       ";
  if (result == Finding::Result::warned) return "  warning  ";
  return result == Finding::Result::failed ? "  FAILED   " : "  skipped  ";
}

}  // namespace

bool ConformanceReport::passed() const {
  return std::ranges::count(findings, Finding::Result::failed, &Finding::result) == 0;
}

std::string ConformanceReport::text() const {
  std::string text = subject + "\n";
  for (const Finding& finding : findings) {
    text.append(label_of(finding.result)).append(finding.check);
    text += finding.detail.empty() ? "\n" : ": " + finding.detail + "\n";
  }
  return text + (passed() ? "The plugin conforms.\n" : "The plugin does not conform.\n");
}

ConformanceReport check_plugin(const LoadedPlugin& plugin, const PluginRegistry& lab) {
  ConformanceReport report{std::string(kind_name(plugin.kind)) + " " + plugin.info.name};
  checks::run(report, "name", [&] { check_name_is_free(plugin, lab); });
  checks::run(report, "help", [&] { check_help(plugin.info); });
  for (const Problem& warning :
       plugin.system ? plugin.system->warnings() : std::vector<Problem>()) {
    report.findings.push_back({"reading", Finding::Result::warned, warning.text()});
  }
  if (plugin.kind == PluginKind::environment) checks::check_environment(plugin, report);
  if (plugin.kind == PluginKind::agent) checks::check_agent(plugin, lab, report);
  if (plugin.kind == PluginKind::noise) checks::check_noise(plugin, report);
  return report;
}

ConformanceReport check_plugin_file(const std::filesystem::path& file, const PluginRegistry& lab) {
  if (has_yaml_extension(file)) {
    try {
      return check_plugin(lab.open_system(std::filesystem::absolute(file)), lab);
    } catch (const InputError& error) {
      return {file.string(), {{"reading", Finding::Result::failed, error.what()}}};
    }
  }
  PluginRegistry alone;
  if (const LoadedPlugin* plugin = alone.load_file(file)) return check_plugin(*plugin, lab);
  return {file.string(), {{"loading", Finding::Result::failed, alone.failures().front().reason}}};
}

}  // namespace calf
