// The checks that every plugin should pass, ours and a user's alike.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/plugins/registry.hpp"

namespace calf {

struct Finding {
  enum class Result { passed, failed, skipped, warned };

  std::string check;  ///< Such as `derivatives`.
  Result result = Result::passed;
  std::string detail{};  ///< What went wrong, why the check does not apply, or how far it holds.
};

struct ConformanceReport {
  std::string subject;
  std::vector<Finding> findings{};

  bool passed() const;

  /// A line for each check, and a verdict.
  std::string text() const;
};

/// Tries a plugin with its default parameters, an agent on each simulated environment of `lab`.
/// The plant of a real-time environment is never made.
ConformanceReport check_plugin(const LoadedPlugin& plugin, const PluginRegistry& lab);

/// Loads the library first. One that does not load, or whose name is taken in `lab`, fails.
ConformanceReport check_plugin_file(const std::filesystem::path& file, const PluginRegistry& lab);

}  // namespace calf
