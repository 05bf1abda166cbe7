#pragma once

#include <deque>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <calf/plugin.hpp>

namespace calf {

class SystemFiles;
class SystemPlugin;

enum class PluginKind { environment, agent, noise };

/// The scenario key of that kind.
std::string_view kind_name(PluginKind kind);

struct LoadedPlugin {
  PluginKind kind;
  PluginInfo info;
  const Plugin* factory;
  std::filesystem::path file;
  std::shared_ptr<const SystemPlugin> system{};  ///< The factory, if the file is a system file.
  bool gives_way = false;  ///< To a later plugin of its name. The bundled systems do.
};

/// A library that did not load, or a plugin that was not built.
struct PluginFailure {
  std::filesystem::path file;  ///< Its stem is the plugin's name, by convention.
  std::string reason;
};

/// The plugins that a scenario can name. Libraries are never unloaded.
class PluginRegistry {
 public:
  PluginRegistry();

  /// Those beside the program, and in the absolute folders of CALFLAB_PLUGIN_PATH.
  static PluginRegistry standard();

  /// Likewise, for a lab that is installed under `prefix`.
  static PluginRegistry standard(const std::filesystem::path& prefix);

  /// Loads each `*.so` and each system file. A `NAME.missing` file says why the plugin NAME was not
  /// built.
  void load_folder(const std::filesystem::path& folder);

  /// Null on failure, with the reason in `failures()`.
  const LoadedPlugin* load_file(const std::filesystem::path& file);

  /// Registers a factory, which must outlive the registry. Null on failure, likewise.
  const LoadedPlugin* add(const Plugin& factory, const std::filesystem::path& file = {});

  /// A system file as it is now, whose name as a plugin is its path. It is not among `plugins()`,
  /// but `find` knows it from here on. Safe between threads. Throws InputError.
  const LoadedPlugin& open_system(const std::filesystem::path& file) const;

  const LoadedPlugin* find(PluginKind kind, std::string_view name) const;
  const std::deque<LoadedPlugin>& plugins() const { return plugins_; }
  const std::vector<PluginFailure>& failures() const { return failures_; }
  const std::vector<std::filesystem::path>& searched_folders() const { return folders_; }

 private:
  void load_bundled_systems(const std::filesystem::path& folder);
  const LoadedPlugin* load_system(const std::filesystem::path& file, bool gives_way);
  const LoadedPlugin* enter(LoadedPlugin plugin);
  const LoadedPlugin* fail(const std::filesystem::path& file, std::string reason);

  std::deque<LoadedPlugin> plugins_;
  std::vector<PluginFailure> failures_;
  std::vector<std::filesystem::path> folders_;
  std::shared_ptr<SystemFiles> system_files_;
};

}  // namespace calf
