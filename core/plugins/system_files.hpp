#pragma once

#include <map>

#include "core/plugins/registry.hpp"

namespace calf {

/// Reads a system file as an environment that has the file's name. Throws InputError.
LoadedPlugin read_system_file(const std::filesystem::path& file);

/// The system files that scenarios have named by their paths. Every version that was read stays,
/// since a run may still use it after its file has changed. Safe between threads.
class SystemFiles {
 public:
  /// The file as it is now. Throws InputError.
  const LoadedPlugin& open(const std::filesystem::path& file);

  /// As it was when it was last opened, or else as it is now. Null if it is no valid system.
  const LoadedPlugin* find(std::string_view file);

 private:
  const LoadedPlugin* latest(std::string_view file) const;

  std::deque<LoadedPlugin> versions_;
  std::map<std::string, const LoadedPlugin*, std::less<>> latest_;
};

}  // namespace calf
