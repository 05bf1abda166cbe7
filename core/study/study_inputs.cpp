#include "core/study/study_inputs.hpp"

#include <algorithm>
#include <array>
#include <fstream>
#include <sstream>

#include <calf/input_files.hpp>

#include "core/scenario/agent_file.hpp"
#include "core/scenario/keys.hpp"
#include "core/scenario/plant.hpp"
#include "core/study/design.hpp"
#include "core/study/files.hpp"

namespace calf {
namespace {

namespace fs = std::filesystem;

/// Nothing but for an ordinary file, as reading a pipe or a device would block or use it up.
std::optional<std::uint64_t> file_fingerprint(const fs::path& file) {
  std::error_code ignored;
  if (!fs::is_regular_file(file, ignored)) return std::nullopt;
  std::ifstream input(file, std::ios::binary);
  std::uint64_t hash = fingerprint("");
  std::array<char, 16384> block{};
  while (input) {
    input.read(block.data(), block.size());
    hash = fingerprint({block.data(), static_cast<std::size_t>(input.gcount())}, hash);
  }
  return input.eof() ? std::optional(hash) : std::nullopt;
}

bool is_path(const Parameter& parameter) {
  return parameter.type == Type::path;
}

/// The keys whose sweep may change which files a plugin of that kind is given.
std::set<std::string> keys_of_paths(const Study& study, PluginKind kind) {
  std::set<std::string> groups{std::string(kind_name(kind))};
  if (kind == PluginKind::environment) groups.emplace(kPlantKey);
  std::set<std::string> keys = groups;
  for (const LoadedPlugin& plugin : study.plugins().plugins()) {
    for (const Parameter& parameter : plugin.info.parameters) {
      if (plugin.kind != kind || !is_path(parameter)) continue;
      for (const std::string& group : groups) keys.insert(group + "." + parameter.name);
    }
  }
  return keys;
}

}  // namespace

ChangedInput::ChangedInput(const fs::path& folder, const std::string& file)
    : InputError({Problem{.source = folder.string(),
                          .message = file + " has changed since the folder's study began; put back "
                                            "the file as it was and go on by --resume, or else "
                                            "choose another folder or --overwrite"}}) {}

StudyInputs::StudyInputs(Study study, fs::path folder)
    : study_(std::move(study)), folder_(std::move(folder)) {
  for (const PluginKind kind : kPluginKinds) add_uses_of(kind);
}

std::vector<StudyInputs::Use> StudyInputs::uses_in(std::size_t run, PluginKind kind) const {
  const Scenario scenario = study_.unfitted_scenario(run);
  const PluginChoice& choice = choice_of(scenario, kind);
  const LoadedPlugin& plugin = *choice.plugin(study_.plugins(), kind);
  std::vector<Settings> settings{choice.settings};
  if (kind == PluginKind::environment) settings.push_back(scenario.plant_settings());
  std::vector<Use> uses;
  for (const Parameter& parameter : plugin.info.parameters) {
    if (!is_path(parameter)) continue;
    for (const Settings& each : settings) {
      const auto* path = std::get_if<std::string>(&each.at(parameter.name));
      if (!path || path->empty()) continue;
      const bool is_saved_agent = kind == PluginKind::agent && *path == start_file(scenario);
      uses.push_back({plugin.factory, parameter.name, *path, is_saved_agent});
    }
  }
  return uses;
}

void StudyInputs::add_uses_of(PluginKind kind) {
  const std::set<std::string> keys = keys_of_paths(study_, kind);
  const Factor choices(study_, [&](const SweepAxis& axis) { return keys.contains(axis.key); });
  for (std::size_t level = 0; level < choices.size(); ++level) {
    for (const Use& use : uses_in(choices.offset(level), kind)) {
      if (!read_.contains(use)) add(use);
    }
  }
}

void StudyInputs::add(const Use& use) {
  // The lab reads a saved agent itself, whatever the plugin says.
  const auto* listing = use.is_saved_agent ? nullptr : dynamic_cast<const InputFiles*>(use.plugin);
  std::vector<std::string> files;
  try {
    files = listing ? listing->input_files(use.parameter, use.path) : std::vector{use.path};
  } catch (...) {
    files = {use.path};  // The runs will report what is wrong with it.
  }
  for (const std::string& file : files) {
    if (!fingerprints_.contains(file)) fingerprints_[file] = file_fingerprint(file);
  }
  if (listing || use.is_saved_agent) read_[use] = std::move(files);
}

std::vector<fs::path> StudyInputs::files() const {
  std::vector<fs::path> all;
  all.reserve(fingerprints_.size());
  for (const auto& [file, hash] : fingerprints_) all.emplace_back(file);
  return all;
}

/// A file is known by the fingerprint of its path, which needs no quoting.
std::string StudyInputs::record() const {
  std::string text;
  for (const auto& [file, hash] : fingerprints_) {
    if (hash) text += std::to_string(fingerprint(file)) + " " + std::to_string(*hash) + "\n";
  }
  return text;
}

void StudyInputs::require_as_in(const std::string& record) const {
  std::istringstream input(record);
  input.imbue(std::locale::classic());
  std::map<std::uint64_t, std::uint64_t> earlier;
  for (std::uint64_t path = 0; !(input >> std::ws).eof();) {
    if (input >> path && input >> earlier[path]) continue;
    throw InputError({Problem{.source = folder_.string(),
                              .message = "its record of the files that the study reads is damaged; "
                                         "choose another folder or --overwrite"}});
  }
  for (const auto& [file, hash] : fingerprints_) {
    const auto found = earlier.find(fingerprint(file));
    if (found != earlier.end() && found->second != hash) throw ChangedInput(folder_, file);
  }
}

void StudyInputs::require_unchanged(std::size_t run) const {
  if (read_.empty()) return;
  for (const PluginKind kind : kPluginKinds) {
    for (const Use& use : uses_in(run, kind)) {
      const auto found = read_.find(use);
      if (found == read_.end()) continue;
      for (const std::string& file : found->second) {
        if (file_fingerprint(file) != fingerprints_.at(file)) throw ChangedInput(folder_, file);
      }
    }
  }
}

}  // namespace calf
