// For tests that look at results folders.
#pragma once

#include <QTemporaryDir>
#include <filesystem>
#include <fstream>
#include <map>
#include <sstream>

#include "core/study/csv.hpp"
#include "core/study/study_runner.hpp"
#include "tests/support/lab.hpp"

namespace calf::test {

namespace fs = std::filesystem;

class Scratch {
 public:
  fs::path path() const { return folder_.path().toStdString(); }
  fs::path operator/(const std::string& name) const { return path() / name; }

 private:
  QTemporaryDir folder_;
};

inline std::string contents(const fs::path& file) {
  std::ostringstream bytes;
  bytes << std::ifstream(file, std::ios::binary).rdbuf();
  return bytes.str();
}

inline bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

/// Every file under the folder by its relative name, hidden ones too, but for the timings.
inline std::map<std::string, std::string> snapshot(const fs::path& folder) {
  std::map<std::string, std::string> files;
  for (const auto& entry : fs::recursive_directory_iterator(folder)) {
    if (!entry.is_regular_file() || entry.path().filename() == kTimingFile) continue;
    files[entry.path().lexically_relative(folder)] = contents(entry.path());
  }
  return files;
}

inline std::vector<std::string> column_of(const fs::path& file, const std::string& name) {
  std::ifstream input(file);
  CsvReader table(input, file);
  std::vector<std::string> cells;
  for (const std::size_t column = table.column(name); table.next();)
    cells.push_back(table.text(column));
  return cells;
}

inline Study study_of(const std::string& yaml, const PluginRegistry& registry = plugins()) {
  return {ScenarioDocument::read_text(yaml, "test.yaml"), registry};
}

/// The text of the `Error` that `work` throws, or nothing.
template <class Error = InputError, class Work>
std::string refusal_of(const Work& work) {
  try {
    work();
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

}  // namespace calf::test
