#pragma once

#include <deque>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include <calf/plugin.hpp>

namespace calf {

enum class PluginKind { environment, agent, noise };

/// The scenario key of that kind.
std::string_view kind_name(PluginKind kind);

struct LoadedPlugin {
  PluginKind kind;
  PluginInfo info;
  const Plugin* factory;
  std::filesystem::path file;
};

/// A library that did not load, or a plugin that was not built.
struct PluginFailure {
  std::filesystem::path file;  ///< Its stem is the plugin's name, by convention.
  std::string reason;
};

/// The plugins that a scenario can name. Libraries are never unloaded.
class PluginRegistry {
 public:
  /// Those beside the program, and in the absolute folders of CALFLAB_PLUGIN_PATH.
  static PluginRegistry standard();

  /// Loads each `*.so`. A `NAME.missing` file says why the plugin NAME was not built.
  void load_folder(const std::filesystem::path& folder);

  /// Null on failure, with the reason in `failures()`.
  const LoadedPlugin* load_file(const std::filesystem::path& file);

  /// Registers a factory, which must outlive the registry. Null on failure, likewise.
  const LoadedPlugin* add(const Plugin& factory, const std::filesystem::path& file = {});

  const LoadedPlugin* find(PluginKind kind, std::string_view name) const;
  const std::deque<LoadedPlugin>& plugins() const { return plugins_; }
  const std::vector<PluginFailure>& failures() const { return failures_; }
  const std::vector<std::filesystem::path>& searched_folders() const { return folders_; }

 private:
  const LoadedPlugin* fail(const std::filesystem::path& file, std::string reason);

  std::deque<LoadedPlugin> plugins_;
  std::vector<PluginFailure> failures_;
  std::vector<std::filesystem::path> folders_;
};

}  // namespace calf
