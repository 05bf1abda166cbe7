#include "core/plugins/registry.hpp"

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <optional>

#include <calf/agent.hpp>

#include "core/plugins/declaration.hpp"
#include "core/plugins/exception_text.hpp"
#include "core/plugins/library.hpp"
#include "core/plugins/system_files.hpp"
#include "core/systems/file_names.hpp"
#include "core/text/words.hpp"
#include "core/yaml/problem.hpp"

namespace calf {
namespace {

namespace fs = std::filesystem;

std::optional<PluginKind> kind_of(const Plugin& factory) {
  if (dynamic_cast<const EnvironmentPlugin*>(&factory)) return PluginKind::environment;
  if (dynamic_cast<const AgentPlugin*>(&factory)) return PluginKind::agent;
  if (dynamic_cast<const NoisePlugin*>(&factory)) return PluginKind::noise;
  return std::nullopt;
}

bool is_file(const fs::path& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored);
}

std::string first_line(const fs::path& file) {
  std::string line;
  std::getline(std::ifstream(file), line);
  return line;
}

}  // namespace

std::string_view kind_name(PluginKind kind) {
  if (kind == PluginKind::environment) return "environment";
  return kind == PluginKind::agent ? "agent" : "noise";
}

PluginRegistry::PluginRegistry() : system_files_(std::make_shared<SystemFiles>()) {}

PluginRegistry PluginRegistry::standard() {
  std::error_code ignored;
  return standard(fs::read_symlink("/proc/self/exe", ignored).parent_path().parent_path());
}

PluginRegistry PluginRegistry::standard(const fs::path& prefix) {
  PluginRegistry registry;
  if (!prefix.empty()) {
    registry.load_folder(prefix / CALF_PLUGIN_SUBDIR);
    registry.load_bundled_systems(prefix / CALF_PLUGIN_SUBDIR / "systems");
  }
  const char* search_path = std::getenv("CALFLAB_PLUGIN_PATH");
  for (const fs::path folder : split(search_path ? search_path : "", ':')) {
    // A relative entry would run code from whichever folder the user happens to be in.
    if (folder.is_absolute()) {
      registry.load_folder(folder);
    } else if (!folder.empty()) {
      registry.fail(folder, "folders in CALFLAB_PLUGIN_PATH must be absolute paths");
    }
  }
  return registry;
}

void PluginRegistry::load_folder(const fs::path& folder) {
  std::error_code error;
  const auto same = [&](const fs::path& other) { return fs::equivalent(folder, other, error); };
  if (std::ranges::any_of(folders_, same)) return;
  folders_.push_back(folder);

  std::vector<fs::path> files(fs::directory_iterator(folder, error), {});
  if (error) fail(folder, "this plugin folder cannot be read: " + error.message());
  std::ranges::sort(files, {}, &fs::path::stem);
  for (const fs::path& file : files) {
    if (file.extension() == ".so" || is_system_file(file)) load_file(file);
    if (file.extension() == ".missing" && is_file(file) &&
        !is_file(fs::path(file).replace_extension(".so"))) {
      fail(file, first_line(file));
    }
  }
}

void PluginRegistry::load_bundled_systems(const fs::path& folder) {
  std::error_code none_bundled;
  std::vector<fs::path> files(fs::directory_iterator(folder, none_bundled), {});
  std::ranges::sort(files);
  for (const fs::path& file : files) {
    if (is_system_file(file) && !find(PluginKind::environment, system_name(file)))
      load_system(file, true);
  }
}

const LoadedPlugin* PluginRegistry::load_system(const fs::path& file, bool gives_way) {
  try {
    LoadedPlugin plugin = read_system_file(file);
    plugin.info.name = lower_case(plugin.info.name);
    plugin.gives_way = gives_way;
    return enter(std::move(plugin));
  } catch (const InputError& error) {
    return fail(file, error.what());
  }
}

const LoadedPlugin& PluginRegistry::open_system(const fs::path& file) const {
  return system_files_->open(file);
}

const LoadedPlugin* PluginRegistry::load_file(const fs::path& file) {
  if (!is_file(file)) return fail(file, "it is not a file");
  if (is_system_file(file)) return load_system(file, false);
  const PluginEntry* entry = nullptr;
  try {
    entry = &load_library(file);
  } catch (const std::runtime_error& error) {
    return fail(file, error.what());
  }
  try {
    return add(entry->plugin(), file);
  } catch (...) {
    return fail(file, "its constructor failed: " + current_exception_text());
  }
}

const LoadedPlugin* PluginRegistry::add(const Plugin& factory, const fs::path& file) {
  const std::optional<PluginKind> kind = kind_of(factory);
  if (!kind) return fail(file, "it is no EnvironmentPlugin, AgentPlugin or NoisePlugin");
  PluginInfo info;
  try {
    info = factory.info();
  } catch (...) {
    return fail(file, "its info() failed: " + current_exception_text());
  }
  return enter({*kind, std::move(info), &factory, file});
}

const LoadedPlugin* PluginRegistry::enter(LoadedPlugin plugin) {
  const std::vector<std::string> faults = declaration_faults(plugin.info);
  if (!faults.empty()) return fail(plugin.file, joined(faults, "; "));
  for (LoadedPlugin& earlier : plugins_) {
    if (earlier.kind != plugin.kind || earlier.info.name != plugin.info.name) continue;
    if (earlier.gives_way) return &(earlier = std::move(plugin));
    return fail(plugin.file,
                "the name '" + plugin.info.name + "' is taken by " + earlier.file.string());
  }
  return &plugins_.emplace_back(std::move(plugin));
}

const LoadedPlugin* PluginRegistry::find(PluginKind kind, std::string_view name) const {
  if (kind == PluginKind::environment && is_system_path(name)) return system_files_->find(name);
  const auto found = std::ranges::find_if(plugins_, [&](const LoadedPlugin& plugin) {
    return plugin.kind == kind && plugin.info.name == name;
  });
  return found == plugins_.end() ? nullptr : &*found;
}

const LoadedPlugin* PluginRegistry::fail(const fs::path& file, std::string reason) {
  failures_.push_back({file, std::move(reason)});
  return nullptr;
}

}  // namespace calf
