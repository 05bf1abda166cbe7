#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "core/study/files.hpp"

namespace calf {

/// The merged journal. Each process's own has a name that begins so.
inline constexpr std::string_view kJournalFile = "journal";

/// All that is kept of a finished run, beside its own files.
struct RunRecord {
  std::size_t run = 0;
  bool failed = false;
  std::uint64_t trace_size = 0;  ///< In bytes, or 0 if there is no such file.
  std::uint64_t agent_size = 0;
  std::string summary{};  ///< Its rows of `summary.csv`.
  std::string timing{};   ///< Its row of `timing.csv`.
  std::string sketch{};
};

/// The finished runs of a study. Each process appends to a file of its own, and a record counts
/// only if its checksum holds, so a crash costs at most the records that were being written.
class Journal {
 public:
  /// Reads every journal in `folder`. The caller must be the only one with the name `writer`.
  Journal(const std::filesystem::path& folder, const std::string& writer, std::size_t run_count);

  /// Safe from many threads. Throws WriteError, and goes on doing so after the first.
  void append(const RunRecord& record);

  std::optional<RunRecord> find(std::size_t run);

  /// Shows `visit` every record in order, and then `publish` may write what it gathered. Last, one
  /// file takes the place of all, without the timings, so that it is the same however the runs
  /// were shared out. No other process may be writing, and the journal is spent afterwards.
  void merge(const std::function<void(const RunRecord&)>& visit,
             const std::function<void()>& publish);

 private:
  /// Eight bytes, as there is one for each run.
  struct Place {
    std::uint64_t file : 20;  ///< From 1, or 0 for a run with no record.
    std::uint64_t offset : 44;
  };

  /// Returns the size of the file's sound part.
  std::uint64_t scan(const std::filesystem::path& file);
  void note(std::size_t run, std::uint64_t offset);

  std::filesystem::path folder_;
  std::vector<std::filesystem::path> files_;  ///< Ours is the last.
  std::vector<Place> places_;
  std::map<std::size_t, Descriptor> readers_;
  std::mutex writing_;
  Descriptor output_;
  std::uint64_t output_size_ = 0;
  int write_error_ = 0;
};

}  // namespace calf
