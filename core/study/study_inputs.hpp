#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/study/study.hpp"
#include "core/yaml/problem.hpp"

namespace calf {

/// A file that a study's runs read is not what it was when the study began.
class ChangedInput : public InputError {
 public:
  ChangedInput(const std::filesystem::path& folder, const std::string& file);
};

/// The files that a study's `path` parameters lead to, and what they hold as it begins. They are
/// not copied into the results, so this is how the lab knows that all runs read the same bytes.
class StudyInputs {
 public:
  /// Reads them all. `folder` is the results', for messages.
  StudyInputs(Study study, std::filesystem::path folder);

  std::vector<std::filesystem::path> files() const;

  /// A line for each file that exists. One that does not may be a plugin's output.
  std::string record() const;

  /// Throws ChangedInput if a file differs from an earlier `record`, or InputError if that is
  /// damaged. Files that it lacks pass, since an earlier release or plugin did not list them.
  void require_as_in(const std::string& record) const;

  /// Throws ChangedInput if a file that `run` is known to read has changed since this was made.
  void require_unchanged(std::size_t run) const;

 private:
  /// A path, as one parameter of one plugin has it.
  struct Use {
    const Plugin* plugin;
    std::string parameter;
    std::string path;
    bool is_saved_agent;

    auto operator<=>(const Use&) const = default;
  };

  std::vector<Use> uses_in(std::size_t run, PluginKind kind) const;
  void add_uses_of(PluginKind kind);
  void add(const Use& use);

  Study study_;
  std::filesystem::path folder_;
  std::map<std::string, std::optional<std::uint64_t>> fingerprints_;

  /// Those that are surely read. A plugin that does not say may write to its path as it runs.
  std::map<Use, std::vector<std::string>> read_;
};

}  // namespace calf
