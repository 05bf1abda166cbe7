// Writing files so that a crash or a full disk never leaves half of one.
#pragma once

#include <cstdint>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "core/text/fingerprint.hpp"

namespace calf {

/// The system refused to write a file. The text names the file and the cause.
class WriteError : public std::runtime_error {
 public:
  /// `code` is a value of errno.
  WriteError(const std::filesystem::path& file, int code);
};

/// An open file, which child processes do not inherit.
class Descriptor {
 public:
  /// `flags` are those of open(2). Check `valid()`, and errno if it is not.
  Descriptor(const std::filesystem::path& file, int flags);
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&&) = delete;
  ~Descriptor() { close(); }

  bool valid() const { return number_ >= 0; }
  int number() const { return number_; }

  /// Each is false on failure, with the cause in errno.
  bool write(std::string_view bytes) const;
  bool close();

 private:
  int number_;
};

/// A file that takes its name only once it is whole. Without `commit` nothing is left behind, and
/// an older file of that name stays as it was. Every function throws WriteError.
class AtomicFile {
 public:
  /// Whether `commit` waits for the disk, so that the file also outlasts a power cut.
  enum class Sync { no, yes };

  /// Grows beside `destination`. A link is followed, and an older file's permissions are kept.
  explicit AtomicFile(const std::filesystem::path& destination);

  /// Grows as `staging`, which must be on the same file system.
  AtomicFile(std::filesystem::path destination, std::filesystem::path staging);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void write(std::string_view bytes);

  /// Returns the file's size.
  std::uint64_t commit(Sync sync = Sync::yes);

 private:
  void flush();

  std::filesystem::path destination_;
  std::filesystem::path staging_;
  Descriptor file_;
  std::string buffer_;
  std::uint64_t size_ = 0;
  bool committed_ = false;
};

/// Throws WriteError, and then leaves an older file as it was.
void write_file_atomically(const std::filesystem::path& file, std::string_view bytes);

/// Makes the folder and its parents. Throws WriteError.
void make_folder(const std::filesystem::path& folder);

}  // namespace calf
