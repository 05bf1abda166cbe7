#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace calf {

/// A scenario file as it was written, before validation. Copies are cheap and independent.
/// Whatever reads text throws InputError.
class ScenarioDocument {
 public:
  /// With no keys, so that all take their defaults.
  ScenarioDocument();
  static ScenarioDocument read_file(const std::filesystem::path& file);

  /// `source` names the text in messages, and relative paths start from its folder.
  static ScenarioDocument read_text(std::string_view bytes, const std::filesystem::path& source);

  /// Replaces a dotted key's value, and any sweep over it, with YAML.
  void set(std::string_view key, std::string_view yaml);
  void remove(std::string_view key);

  /// A dotted key's value as one line of YAML, if it is written.
  std::optional<std::string> get(std::string_view key) const;

  /// YAML with every key that is written here.
  std::string text() const;

 private:
  friend class Study;
  struct Content;
  std::shared_ptr<const Content> content_;
};

}  // namespace calf
