#include "core/study/journal.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

namespace calf {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kMostOpenFiles = 200;

/// The texts follow it.
struct Header {
  std::uint64_t checksum;  ///< Of all that comes after it.
  std::uint64_t run;
  std::uint64_t failed;
  std::uint64_t trace_size;
  std::uint64_t agent_size;
  std::uint64_t summary_size;
  std::uint64_t timing_size;
  std::uint64_t sketch_size;
};

std::uint64_t checksum_of(std::string_view bytes) {
  return fingerprint(bytes.substr(sizeof(Header::checksum)));
}

std::uint64_t encoded_size(const RunRecord& record) {
  return sizeof(Header) + record.summary.size() + record.timing.size() + record.sketch.size();
}

std::string encoded(const RunRecord& record) {
  const Header header{0,
                      record.run,
                      record.failed ? 1U : 0U,
                      record.trace_size,
                      record.agent_size,
                      record.summary.size(),
                      record.timing.size(),
                      record.sketch.size()};
  std::string bytes(reinterpret_cast<const char*>(&header), sizeof header);
  bytes.append(record.summary).append(record.timing).append(record.sketch);
  const std::uint64_t checksum = checksum_of(bytes);
  std::memcpy(bytes.data(), &checksum, sizeof checksum);
  return bytes;
}

bool read_at(const Descriptor& file, std::uint64_t offset, void* into, std::size_t size) {
  return ::pread(file.number(), into, size, static_cast<off_t>(offset)) ==
         static_cast<ssize_t>(size);
}

std::optional<RunRecord> read_record(const Descriptor& file, std::uint64_t offset) {
  Header header{};
  struct stat status {};
  if (!read_at(file, offset, &header, sizeof header) || ::fstat(file.number(), &status) != 0) {
    return std::nullopt;
  }
  const auto file_size = static_cast<std::uint64_t>(status.st_size);
  if (std::max({header.summary_size, header.timing_size, header.sketch_size}) > file_size) {
    return std::nullopt;
  }
  const std::size_t timing = sizeof header + header.summary_size;
  const std::size_t sketch = timing + header.timing_size;
  std::string bytes(sketch + header.sketch_size, '\0');
  if (!read_at(file, offset, bytes.data(), bytes.size()) || checksum_of(bytes) != header.checksum) {
    return std::nullopt;
  }
  return RunRecord{.run = header.run,
                   .failed = header.failed != 0,
                   .trace_size = header.trace_size,
                   .agent_size = header.agent_size,
                   .summary = bytes.substr(sizeof header, header.summary_size),
                   .timing = bytes.substr(timing, header.timing_size),
                   .sketch = bytes.substr(sketch)};
}

fs::path journal_of(const fs::path& folder, const std::string& writer) {
  return folder / (std::string(kJournalFile) + "-" + writer);
}

}  // namespace

Journal::Journal(const fs::path& folder, const std::string& writer, std::size_t run_count)
    : folder_(folder),
      places_(run_count),
      output_(journal_of(folder, writer), O_WRONLY | O_CREAT | O_APPEND) {
  const fs::path ours = journal_of(folder, writer);
  if (!output_.valid()) throw WriteError(ours, errno);

  // A later record replaces an earlier one, so the merged file comes first and ours last.
  std::vector<fs::path> others(fs::directory_iterator(folder), {});
  std::ranges::sort(others);
  for (const fs::path& file : others) {
    if (file != ours && file.filename().string().starts_with(kJournalFile)) scan(file);
  }
  output_size_ = scan(ours);
  if (::ftruncate(output_.number(), static_cast<off_t>(output_size_)) != 0) {
    throw WriteError(ours, errno);
  }
}

std::uint64_t Journal::scan(const fs::path& file) {
  files_.push_back(file);
  const Descriptor input(file, O_RDONLY);
  std::uint64_t offset = 0;
  while (const std::optional<RunRecord> record = read_record(input, offset)) {
    if (record->run < places_.size()) note(record->run, offset);
    offset += encoded_size(*record);
  }
  return offset;
}

void Journal::note(std::size_t run, std::uint64_t offset) {
  places_[run] = {.file = files_.size(), .offset = offset};
}

void Journal::append(const RunRecord& record) {
  const std::string bytes = encoded(record);
  const std::scoped_lock lock(writing_);
  // Nothing may follow a torn record, where no reader would find it.
  if (write_error_ == 0 && !output_.write(bytes)) write_error_ = errno;
  if (write_error_ != 0) throw WriteError(files_.back(), write_error_);
  note(record.run, output_size_);
  output_size_ += bytes.size();
}

std::optional<RunRecord> Journal::find(std::size_t run) {
  const Place place = places_[run];
  if (place.file == 0) return std::nullopt;
  if (readers_.size() > kMostOpenFiles) readers_.erase(std::prev(readers_.end()));
  const std::size_t file = place.file - 1;
  return read_record(readers_.try_emplace(file, files_[file], O_RDONLY).first->second,
                     place.offset);
}

void Journal::merge(const std::function<void(const RunRecord&)>& visit,
                    const std::function<void()>& publish) {
  const fs::path merged_file = folder_ / kJournalFile;
  AtomicFile merged(merged_file, folder_ / "partial-journal");
  for (std::size_t run = 0; run < places_.size(); ++run) {
    std::optional<RunRecord> record = find(run);
    if (!record) throw WriteError(merged_file, EIO);
    visit(*record);
    record->timing.clear();
    merged.write(encoded(*record));
  }
  publish();
  merged.commit();

  // A network file system keeps a hidden copy of a file that is removed while it is open.
  readers_.clear();
  output_.close();
  for (const fs::path& file : files_) {
    if (file != merged_file) ::unlink(file.c_str());
  }
}

}  // namespace calf
