#include "core/study/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdio>

namespace calf {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kBufferSize = 1U << 16U;

fs::path behind_links(const fs::path& file) {
  std::error_code error;
  const fs::path real = fs::canonical(file, error);
  return error ? file : real;
}

fs::path unused_name_beside(const fs::path& file) {
  static std::atomic<unsigned> count;
  return file.parent_path() /
         (".calflab-" + std::to_string(getpid()) + "-" + std::to_string(count++) + ".partial");
}

}  // namespace

WriteError::WriteError(const fs::path& file, int code)
    : std::runtime_error("cannot write " + file.string() + ": " +
                         std::generic_category().message(code)) {}

Descriptor::Descriptor(const fs::path& file, int flags)
    : number_(::open(file.c_str(), flags | O_CLOEXEC, 0666)) {}

bool Descriptor::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = ::write(number_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) bytes.remove_prefix(written);
  }
  return true;
}

bool Descriptor::close() {
  return !valid() || ::close(std::exchange(number_, -1)) == 0;
}

AtomicFile::AtomicFile(const fs::path& destination)
    : AtomicFile(behind_links(destination), unused_name_beside(behind_links(destination))) {
  struct stat older {};
  if (::stat(destination_.c_str(), &older) != 0) return;
  // Renaming would replace a read-only file or a device, which plain writing would not.
  if (!S_ISREG(older.st_mode))
    throw WriteError(destination, S_ISDIR(older.st_mode) ? EISDIR : EPERM);
  if (::access(destination_.c_str(), W_OK) != 0) throw WriteError(destination, errno);
  ::fchmod(file_.number(), older.st_mode);
}

AtomicFile::AtomicFile(fs::path destination, fs::path staging)
    : destination_(std::move(destination)),
      staging_(std::move(staging)),
      file_(staging_, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW) {
  if (!file_.valid()) throw WriteError(destination_, errno);
}

AtomicFile::~AtomicFile() {
  if (!committed_) ::unlink(staging_.c_str());
}

void AtomicFile::write(std::string_view bytes) {
  buffer_ += bytes;
  if (buffer_.size() >= kBufferSize) flush();
}

void AtomicFile::flush() {
  if (!file_.write(buffer_)) throw WriteError(destination_, errno);
  size_ += buffer_.size();
  buffer_.clear();
}

std::uint64_t AtomicFile::commit(Sync sync) {
  flush();
  // A network file system may report a full disk as late as on closing.
  committed_ = (sync == Sync::no || ::fsync(file_.number()) == 0) && file_.close() &&
               std::rename(staging_.c_str(), destination_.c_str()) == 0;
  if (!committed_) throw WriteError(destination_, errno);
  return size_;
}

void write_file_atomically(const fs::path& file, std::string_view bytes) {
  AtomicFile output(file);
  output.write(bytes);
  output.commit();
}

void make_folder(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) throw WriteError(folder, error.value());
}

}  // namespace calf
