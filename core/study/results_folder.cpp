#include "core/study/results_folder.hpp"

#include <fcntl.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <fstream>

#include "core/scenario/agent_file.hpp"
#include "core/study/design.hpp"
#include "core/study/journal.hpp"
#include "core/systems/table_files.hpp"
#include "core/text/decoding.hpp"
#include "core/yaml/input_caps.hpp"
#include "core/yaml/problem.hpp"

namespace calf {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kStateFolder = ".calflab";
constexpr std::string_view kManifestFormat = "calflab-results-1";
/// Apart from the manifest, so that any release reads that.
constexpr std::string_view kInputsFile = "inputs";
constexpr std::array kFixedFiles{kSummaryFile, kReportFile, kTimingFile, kScenarioFile};

// Locks on single bytes of one file. They end with the process, and hold over NFS too.
constexpr off_t kSetUpByte = 0;
constexpr off_t kFolderByte = 1;
constexpr off_t kFirstShardByte = 2;

bool set_lock(const Descriptor& file, off_t byte, short type, int command = F_OFD_SETLK) {
  struct flock range {};
  range.l_type = type;
  range.l_start = byte;
  range.l_len = 1;
  return ::fcntl(file.number(), command, &range) == 0;
}

bool is_there(const fs::path& file) {
  std::error_code ignored;
  return fs::exists(fs::symlink_status(file, ignored));
}

bool holds_more_than_state(const fs::path& folder) {
  std::error_code ignored;
  return std::ranges::any_of(fs::directory_iterator(folder, ignored), [](const auto& entry) {
    return entry.path().filename() != kStateFolder && entry.path().filename() != "lost+found";
  });
}

/// Calls `visit` with the relative path of each file in the folders that hold a file for each run.
template <class Visit>
void for_each_run_file(const fs::path& folder, const Visit& visit) {
  for (const fs::path& inner : {trace_file("", 0).parent_path(), agent_file("", 0).parent_path()}) {
    std::error_code ignored;
    for (const auto& entry : fs::directory_iterator(folder / inner, ignored)) {
      visit(inner / entry.path().filename());
    }
  }
}

void remove_file(const fs::path& file) {
  std::error_code error;
  fs::remove(file, error);
  if (error) throw WriteError(file, error.value());
}

std::set<fs::path> saved_agents_in(const Study& study) {
  const Factor agents(study, [](const SweepAxis& axis) {
    return axis.key == "agent" || axis.key == "agent.start_from";
  });
  std::set<fs::path> files;
  for (std::size_t level = 0; level < agents.size(); ++level) {
    files.insert(start_file(study.scenario(agents.offset(level))));
  }
  files.erase(fs::path());
  return files;
}

/// An edited system, or an agent that was trained further, makes it another study, under the same
/// file name too.
std::uint64_t fingerprint_of(std::string_view scenario, const Study& study) {
  std::uint64_t hash = fingerprint(scenario);
  for (const auto& [name, bytes] : study.stored().systems) hash = fingerprint(bytes, hash);
  for (const fs::path& file : saved_agents_in(study)) {
    hash = fingerprint(read_bytes(file, caps::kAgentFileBytes), hash);
  }
  return hash;
}

bool predates_shield(const ScenarioDocument& results) {
  return !results.get("shield") && !results.get("sweep.shield");
}

/// The first release wrote out a default for which `auto` now stands.
ScenarioDocument with_todays_defaults(const ScenarioDocument& results, const fs::path& file) {
  constexpr std::string_view kFormer = "core_radius: 0.04";
  std::string text = results.text();
  for (std::size_t at = 0; (at = text.find(kFormer, at)) != std::string::npos; ++at) {
    if (text.find_first_of(",}\n", at) == at + kFormer.size())
      text.replace(at, kFormer.size(), "core_radius: auto");
  }
  return ScenarioDocument::read_text(text, file);
}

bool joins_folder(const StudyOptions& options) {
  return options.occupied == Occupied::resume || options.shard;
}

/// Whether `file` is unchanged since it got this fingerprint, and still reads as `study`. Its text
/// differs from today's where a plugin has gained a parameter since.
bool is_earlier_form(const fs::path& file, std::uint64_t recorded, const Study& study) {
  try {
    const std::string text = read_bytes(file, caps::kFileBytes);
    return fingerprint_of(text, study) == recorded &&
           study.is_written_in(scenario_of_results(file.parent_path()));
  } catch (const std::runtime_error&) {
    return false;
  }
}

std::set<std::string> copies_in(const Study& study) {
  std::set<std::string> names;
  for (const auto& [name, bytes] : study.stored().systems) names.insert(name);
  return names;
}

/// Why the folder's study is not this one.
std::string difference_from(const fs::path& folder, const Study& study) {
  for (const auto& [name, bytes] : study.stored().systems) {
    try {
      if (read_bytes(folder / name, systems::kTableFileBytes) == bytes) continue;
    } catch (const std::runtime_error&) {
      break;  // The folder's study had no such system.
    }
    return fs::path(name).filename().string() + " has changed since the folder's study began";
  }
  return "the folder came from another scenario";
}

std::string writer_name(const Shard& shard) {
  return std::to_string(shard.index) + "-of-" + std::to_string(shard.count);
}

}  // namespace

ScenarioDocument scenario_of_results(const fs::path& folder) {
  ScenarioDocument document = ScenarioDocument::read_file(folder / kScenarioFile);
  if (predates_shield(document)) {
    document.set("shield", "false", Editor::form);
    document.set("model", "given", Editor::form);
  }
  return document;
}

Study study_to_resume(const Study& study, const PluginRegistry& plugins,
                      const StudyOptions& options) {
  if (!joins_folder(options) || !is_there(options.folder / kStateFolder)) return study;
  try {
    const ScenarioDocument written = ScenarioDocument::read_file(options.folder / kScenarioFile);
    if (!predates_shield(written) ||
        (!study.is_written_in(written) &&
         !study.is_written_in(with_todays_defaults(written, options.folder / kScenarioFile))))
      return study;
    return {scenario_of_results(options.folder), plugins};
  } catch (const InputError&) {
    return study;  // The claim on the folder says what is wrong with it.
  }
}

bool ResultsFolder::Manifest::covers(const fs::path& relative) const {
  const std::string stem = relative.stem().string();
  std::size_t run = runs;
  std::from_chars(stem.data(), stem.data() + stem.size(), run);
  return run < runs && ((traces && relative == trace_file("", run)) ||
                        (agents && relative == agent_file("", run)));
}

LockFile::~LockFile() {
  struct flock all {};
  all.l_type = F_UNLCK;
  ::fcntl(number(), F_OFD_SETLK, &all);
}

ResultsFolder::ResultsFolder(const Study& study, const StudyOptions& options)
    : path_(options.folder),
      state_(path_ / kStateFolder),
      writer_(writer_name(options.shard.value_or(Shard{}))),
      inputs_(study, path_),
      manifest_{.study = fingerprint_of(study.stored().scenario, study),
                .runs = study.run_count(),
                .traces = options.traces,
                .agents = options.save_agents,
                .adopted = copies_in(study)},
      lock_(open_lock(options)) {
  lock(options);
  const std::optional<Manifest> older = read_manifest();
  const bool joins = joins_folder(options);
  const std::uint64_t as_written_now = manifest_.study;
  if (older && older->study != 0 && joins) {
    resume(study, *older, options);
  } else {
    if (options.occupied != Occupied::overwrite && !(older && joins)) require_empty(older);
    start(older);
  }
  traces_ = manifest_.traces && options.traces;
  if (manifest_.study == as_written_now && (!options.shard || !is_there(path_ / kScenarioFile))) {
    for (const auto& [name, bytes] : study.stored().systems) publish(name, bytes);
    publish(kScenarioFile, study.stored().scenario);
  }
  if (traces_) make_folder(trace_file(path_, 0).parent_path());
  set_lock(lock_, kSetUpByte, F_UNLCK);
}

/// Refuses what it can before anything is written.
Descriptor ResultsFolder::open_lock(const StudyOptions& options) const {
  std::error_code ignored;
  if (is_there(path_) && !fs::is_directory(path_, ignored)) {
    refuse("this is a file; name a folder for the results");
  }
  // In this order, since another shard makes the state folder before anything else.
  if (holds_more_than_state(path_) && !is_there(state_)) {
    if (options.occupied != Occupied::overwrite) require_empty(std::nullopt);
    require_no_foreign_files(std::nullopt);
  }
  make_folder(state_);
  Descriptor file(state_ / "lock", O_RDWR | O_CREAT);
  if (!file.valid()) throw WriteError(state_ / "lock", errno);
  return file;
}

void ResultsFolder::lock(const StudyOptions& options) const {
  const auto take = [&](off_t byte, short type, int command, const std::string& holder) {
    if (set_lock(lock_, byte, type, command)) return;
    if (errno != EAGAIN && errno != EACCES) throw WriteError(state_ / "lock", errno);
    refuse(holder + " is writing to this folder; wait until it ends, or choose another folder");
  };
  take(kFolderByte, options.shard ? F_RDLCK : F_WRLCK, F_OFD_SETLK, "another study");
  if (options.shard) {
    // Every shard I/N has a byte of its own: those of smaller N come before.
    const auto [index, count] = *options.shard;
    take(kFirstShardByte + static_cast<off_t>(count * (count - 1) / 2 + index), F_WRLCK,
         F_OFD_SETLK, "the same shard");
  }
  take(kSetUpByte, F_WRLCK, F_OFD_SETLKW, "another study");
}

void ResultsFolder::require_empty(const std::optional<Manifest>& older) const {
  if (older) {
    refuse(
        "the folder holds a study; go on with it by --resume, replace it by --overwrite, or "
        "choose another folder");
  }
  if (holds_more_than_state(path_)) {
    refuse(
        "the folder holds files, and no study to resume; choose another folder, or add "
        "--overwrite, which keeps those files");
  }
}

void ResultsFolder::resume(const Study& study, const Manifest& older, const StudyOptions& options) {
  const std::optional<std::string> recorded = recorded_inputs();
  if (recorded) inputs_.require_as_in(*recorded);
  if (older.study != manifest_.study &&
      !is_earlier_form(path_ / kScenarioFile, older.study, study)) {
    refuse(difference_from(path_, study) +
           "; to go on with that one, run its scenario.yaml "
           "with --resume, or else choose another folder or --overwrite");
  }
  if (options.save_agents && !older.agents) {
    refuse("this study began without --save-agents; leave that out, or start again by --overwrite");
  }
  manifest_ = older;
  if (!recorded) record_inputs();
}

void ResultsFolder::start(const std::optional<Manifest>& older) {
  require_no_foreign_files(older);
  if (older) {
    require_no_inputs(*older);
    remove_results(*older);
  }
  record_inputs();
  write_manifest(manifest_);
}

void ResultsFolder::require_no_foreign_files(const std::optional<Manifest>& older) const {
  const auto refuse_for = [&](const fs::path& name) {
    refuse("the results would replace " + name.string() +
           ", which the lab did not write; move that file, or choose another folder");
  };
  for (const std::string_view name : kFixedFiles) {
    if (!older && is_there(path_ / name)) refuse_for(name);
  }
  for (const std::string& name : manifest_.adopted) {
    if (is_there(path_ / name) && !(older && older->adopted.contains(name))) refuse_for(name);
  }
  for_each_run_file(path_, [&](const fs::path& name) {
    if (manifest_.covers(name) && !(older && older->covers(name))) refuse_for(name);
  });
}

/// A study may well start from an agent that an earlier one saved.
void ResultsFolder::require_no_inputs(const Manifest& older) const {
  for (const fs::path& file : inputs_.files()) {
    std::error_code ignored;
    if (!older.covers(fs::relative(file, path_, ignored))) continue;
    refuse("--overwrite would remove " + file.string() +
           ", which the study reads; copy that file elsewhere, or choose another folder");
  }
}

/// Nothing if the release that began the folder kept no record. The files then count from now on.
std::optional<std::string> ResultsFolder::recorded_inputs() const {
  if (!is_there(state_ / kInputsFile)) return std::nullopt;
  try {
    return read_bytes(state_ / kInputsFile, caps::kAgentFileBytes);
  } catch (const std::runtime_error& error) {
    refuse((fs::path(kStateFolder) / kInputsFile).string() + ": " + error.what());
  }
}

void ResultsFolder::record_inputs() const {
  AtomicFile file(state_ / kInputsFile, staging("file"));
  file.write(inputs_.record());
  file.commit();
}

void ResultsFolder::remove_results(Manifest older) const {
  // From here on the older study cannot be resumed, but its files are still known as the lab's.
  older.study = 0;
  write_manifest(older);
  for (const std::string_view name : kFixedFiles) remove_file(path_ / name);
  std::set<fs::path> folders;
  const auto remove = [&](const fs::path& name) {
    remove_file(path_ / name);
    if (name.has_parent_path()) folders.insert(name.parent_path());
  };
  for (const std::string& name : older.adopted) {
    // The folder may come from someone else, and must not have files outside it removed.
    std::error_code ignored;
    if (fs::relative(path_ / name, path_, ignored) == name && !name.starts_with('.')) remove(name);
  }
  for_each_run_file(path_, [&](const fs::path& name) {
    if (older.covers(name)) remove(name);
  });
  if (older.traces) folders.insert(trace_file("", 0).parent_path());
  std::error_code not_empty;
  for (const fs::path& folder : std::vector(folders.rbegin(), folders.rend())) {
    if (!fs::is_symlink(path_ / folder, not_empty)) fs::remove(path_ / folder, not_empty);
  }
  remove_state(kJournalFile);
}

fs::path ResultsFolder::staging(const std::string& slot) const {
  return state_ / ("partial-" + writer_ + "-" + slot);
}

void ResultsFolder::remove_partial_files() const {
  remove_state("partial-");
}

void ResultsFolder::remove_state(std::string_view prefix) const {
  for (const auto& entry : fs::directory_iterator(state_)) {
    if (entry.path().filename().string().starts_with(prefix)) remove_file(entry.path());
  }
}

void ResultsFolder::adopt(const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    if (!manifest_.adopted.contains(name) && is_there(path_ / name)) {
      throw WriteError(path_ / name, EEXIST);
    }
  }
  manifest_.adopted.insert(names.begin(), names.end());
  write_manifest(manifest_);
}

void ResultsFolder::publish(std::string_view name, std::string_view bytes) const {
  make_folder((path_ / name).parent_path());
  AtomicFile file(path_ / name, staging("file"));
  file.write(bytes);
  const bool is_input = name == kScenarioFile || name.starts_with("systems/");
  file.commit(is_input ? AtomicFile::Sync::yes : AtomicFile::Sync::no);
}

std::optional<ResultsFolder::Manifest> ResultsFolder::read_manifest() const {
  if (!is_there(state_ / "manifest")) return std::nullopt;
  std::ifstream input(state_ / "manifest");
  std::string format;
  Manifest manifest;
  input >> format >> manifest.study >> manifest.runs >> manifest.traces >> manifest.agents;
  const bool sound = input && format == kManifestFormat;
  for (std::string name; std::getline(input >> std::ws, name);) manifest.adopted.insert(name);
  if (!sound) {
    refuse(
        "its .calflab/manifest is damaged, or comes from a newer version of the lab; choose "
        "another folder");
  }
  return manifest;
}

void ResultsFolder::write_manifest(const Manifest& manifest) const {
  AtomicFile file(state_ / "manifest", staging("file"));
  file.write(std::string(kManifestFormat) + "\n" + std::to_string(manifest.study) + " " +
             std::to_string(manifest.runs) + (manifest.traces ? " 1" : " 0") +
             (manifest.agents ? " 1\n" : " 0\n"));
  for (const std::string& name : manifest.adopted) file.write(name + "\n");
  file.commit();
}

void ResultsFolder::refuse(const std::string& reason) const {
  throw InputError({Problem{.source = path_.string(), .message = reason}});
}

}  // namespace calf
