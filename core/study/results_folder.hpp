#pragma once

#include <filesystem>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/study/files.hpp"
#include "core/study/study.hpp"
#include "core/study/study_inputs.hpp"

namespace calf {

inline constexpr std::string_view kScenarioFile = "scenario.yaml";
inline constexpr std::string_view kSummaryFile = "summary.csv";
inline constexpr std::string_view kTimingFile = "timing.csv";
inline constexpr std::string_view kReportFile = "report.html";

inline std::filesystem::path trace_file(const std::filesystem::path& folder, std::size_t run) {
  return folder / "runs" / (std::to_string(run) + ".csv");
}

inline std::filesystem::path agent_file(const std::filesystem::path& folder, std::size_t run) {
  return folder / "agents" / (std::to_string(run) + ".agent.json");
}

/// The runs `index`, `index + count`, and so on.
struct Shard {
  std::size_t index = 0;
  std::size_t count = 1;
};

/// What to do with a folder that holds something.
enum class Occupied { refuse, resume, overwrite };

struct StudyOptions {
  std::filesystem::path folder;
  Occupied occupied = Occupied::refuse;
  bool traces = true;
  bool save_agents = false;
  std::optional<std::size_t> jobs{};  ///< All cores by default.
  std::optional<Shard> shard{};       ///< Joins the same study in the folder, as `resume` does.
};

/// The scenario that a folder's results came from. The first release had no shield and wrote no
/// such key, so its runs count as `shield: false`. Throws InputError.
ScenarioDocument scenario_of_results(const std::filesystem::path& folder);

/// `study`, but without a shield if it goes on with a folder that the first release began, so that
/// all of the folder's runs are alike.
Study study_to_resume(const Study& study, const PluginRegistry& plugins,
                      const StudyOptions& options);

/// Gives up its locks as it closes. Closing alone would leave them with any child that was forked
/// meanwhile, as by a pool of Python's workers.
struct LockFile : Descriptor {
  explicit LockFile(Descriptor file) : Descriptor(std::move(file)) {}
  ~LockFile();
};

/// A study's claim on its folder, for as long as the object lives. A whole study has the folder to
/// itself, and shards share it. What the lab knows about the folder is in `.calflab` inside it.
class ResultsFolder {
 public:
  /// Writes `scenario.yaml` and the copies of its system files. Throws InputError, with nothing
  /// written, if the folder is in use or holds what the options do not allow. Throws WriteError.
  ResultsFolder(const Study& study, const StudyOptions& options);

  const std::filesystem::path& path() const { return path_; }
  const std::filesystem::path& state_path() const { return state_; }
  const StudyInputs& inputs() const { return inputs_; }

  /// Names this process's files apart from those of other shards.
  const std::string& writer() const { return writer_; }

  /// A resumed study keeps the choices that it began with, but may leave out further traces.
  bool traces() const { return traces_; }
  bool saves_agents() const { return manifest_.agents; }

  /// Where an AtomicFile may grow unseen. Files that are open at once need different slots.
  std::filesystem::path staging(const std::string& slot) const;

  /// Those that killed processes left. Not for a shard, as the others may be writing theirs.
  void remove_partial_files() const;

  /// Notes further files, relative to the folder, as the lab's own, before they are written.
  /// Throws WriteError if someone else's file has such a name.
  void adopt(const std::vector<std::string>& names);

  /// Writes a whole file, which `adopt` has noted or which every study has.
  void publish(std::string_view name, std::string_view bytes) const;

 private:
  /// Which study the folder holds, and so which of its files the lab wrote.
  struct Manifest {
    std::uint64_t study = 0;  ///< The scenario's fingerprint, or 0 while the folder is emptied.
    std::size_t runs = 0;
    bool traces = false;
    bool agents = false;
    std::set<std::string> adopted{};

    bool covers(const std::filesystem::path& relative) const;
  };

  Descriptor open_lock(const StudyOptions& options) const;
  void lock(const StudyOptions& options) const;
  void require_empty(const std::optional<Manifest>& older) const;
  void resume(const Study& study, const Manifest& older, const StudyOptions& options);
  void start(const std::optional<Manifest>& older);
  void require_no_foreign_files(const std::optional<Manifest>& older) const;
  void require_no_inputs(const Manifest& older) const;
  std::optional<std::string> recorded_inputs() const;
  void record_inputs() const;
  void remove_results(Manifest older) const;
  void remove_state(std::string_view prefix) const;
  std::optional<Manifest> read_manifest() const;
  void write_manifest(const Manifest& manifest) const;
  [[noreturn]] void refuse(const std::string& reason) const;

  std::filesystem::path path_;
  std::filesystem::path state_;
  std::string writer_;
  StudyInputs inputs_;
  Manifest manifest_;
  LockFile lock_;
  bool traces_ = true;
};

}  // namespace calf
