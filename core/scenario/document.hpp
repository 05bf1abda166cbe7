#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace calf {

class PluginRegistry;

/// Who changes a document. Messages about a value from the command line name its `--set`, and a
/// relative path in it starts from the working folder.
enum class Editor { command_line, form };

/// A scenario file as it was written, before validation. Copies are cheap and independent.
/// Whatever reads text throws InputError if it cannot go on. A Study reports all other problems.
class ScenarioDocument {
 public:
  /// With no keys, so that all take their defaults.
  ScenarioDocument();

  /// A system file gives the scenario that has it as its environment.
  static ScenarioDocument read_file(const std::filesystem::path& file);

  /// `source` names the text in messages, and relative paths start from its folder.
  static ScenarioDocument read_text(std::string_view bytes, const std::filesystem::path& source);

  /// Replaces a dotted key's value, and any sweep over it, with YAML.
  void set(std::string_view key, std::string_view yaml, Editor editor = Editor::command_line);

  /// Gives a key its default again, and ends any sweep over it. `sweep.seed` ends only the sweep.
  void remove(std::string_view key);

  /// Removes the parameters that only a replaced `type` had, so that `text()` stands on its own.
  void drop_unused_parameters(const PluginRegistry& plugins);

  /// For saving under another name. Relative paths are rewritten so that they still lead to the
  /// same files.
  void move_to(const std::filesystem::path& file, const PluginRegistry& plugins);

  /// A dotted key's value as one line of YAML, if it is written.
  std::optional<std::string> get(std::string_view key) const;

  /// YAML with every key and comment that is written here. After an edit, aliases are expanded.
  std::string text() const;

 private:
  friend class Study;
  struct Content;
  std::shared_ptr<const Content> content_;
};

}  // namespace calf
