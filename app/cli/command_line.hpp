#pragma once

#include <filesystem>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "core/study/results_folder.hpp"

namespace calf::cli {

enum ExitStatus : int {
  exit_done = 0,
  exit_failed = 1,     ///< A run or a write failed. The finished runs are kept.
  exit_bad_input = 2,  ///< Nothing was written.
  exit_interrupted = 130,
};

enum class Command {
  window,
  headless,
  check,
  guarantee,
  list_plugins,
  check_plugin,
  help,
  version
};

struct CommandLine {
  Command command = Command::window;
  std::optional<std::filesystem::path> file;
  std::vector<std::pair<std::string, std::string>> overrides;  ///< The keys and values of `--set`.
  StudyOptions study;
  std::optional<std::size_t> slurm_shards;
  std::vector<std::string> sbatch_options;
  bool json = false;
};

/// Its text gives the cause and the remedy.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// `arguments` leaves out the program's name. Throws UsageError.
CommandLine parse_command_line(const std::vector<std::string>& arguments);

std::string_view help_text();

}  // namespace calf::cli
