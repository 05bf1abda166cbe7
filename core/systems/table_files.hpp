// The CSV files that a system file's tables name.
#pragma once

#include <filesystem>
#include <functional>
#include <string>

namespace calf::systems {

inline constexpr std::size_t kTableFileBytes = std::size_t{32} << 20U;

struct TableFile {
  std::filesystem::path path;  ///< Where it was read.
  std::string copy;            ///< Where a copy of the system file finds it, from its own folder.
  std::string bytes;
};

/// Gives the file that a table names. Throws std::runtime_error with the cause and the remedy.
using TableFileReader = std::function<TableFile(const std::string& written)>;

/// Reads from the disk, with relative paths starting at `folder`.
TableFileReader table_files_in(const std::filesystem::path& folder);

/// Whether the file still has those bytes.
bool is_unchanged(const TableFile& file);

}  // namespace calf::systems
