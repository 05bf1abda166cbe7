#include "core/systems/table_files.hpp"

#include "core/text/decoding.hpp"
#include "core/text/fingerprint.hpp"
#include "core/text/words.hpp"

namespace calf::systems {
namespace {

namespace fs = std::filesystem;

std::string bytes_of(const fs::path& file) {
  // Reading a pipe or a device might never end.
  std::error_code ignored;
  if (!fs::is_regular_file(file, ignored)) {
    throw std::runtime_error("there is no such file; write its path from the system file's folder");
  }
  return read_bytes(file, kTableFileBytes);
}

/// A file beside the system file keeps its name. Any other path could lead out of a results folder,
/// so its copy is named by the path's fingerprint.
std::string copy_of(const std::string& written) {
  const auto is_plain = [](char letter) {
    return letter != '/' && !is_control(letter) && static_cast<unsigned char>(letter) < 0x80;
  };
  const std::string extension = lower_case(fs::path(written).extension().string());
  const bool is_table = extension == ".csv" || extension == ".tsv" || extension == ".txt";
  if (is_table && std::ranges::all_of(written, is_plain)) return written;
  return "table-" + std::to_string(fingerprint(written)) + ".csv";
}

}  // namespace

TableFileReader table_files_in(const fs::path& folder) {
  return [folder](const std::string& written) {
    std::error_code ignored;
    const std::string copy = copy_of(written);
    const fs::path path =
        fs::absolute(folder / (fs::exists(folder / copy, ignored) ? copy : written), ignored);
    return TableFile{path, copy, bytes_of(path)};
  };
}

bool is_unchanged(const TableFile& file) {
  try {
    return bytes_of(file.path) == file.bytes;
  } catch (const std::runtime_error&) {
    return false;
  }
}

}  // namespace calf::systems
