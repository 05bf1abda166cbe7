// Slurm's own commands, and the options that a user passes on to them.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace calf::cli {

using Words = std::vector<std::string>;

/// The folder of sbatch, or nothing if it is not on the PATH.
std::filesystem::path slurm_commands();

/// How many jobs an array may have here, if the cluster says.
std::optional<std::size_t> largest_array();

struct SbatchReply {
  bool succeeded = false;
  std::string job{};  ///< Its id, or empty if sbatch gave none.
};

/// `arguments` must ask for `--parsable`. What sbatch complains of goes to standard error.
SbatchReply run_sbatch(const Words& arguments);

/// An option of sbatch, which also goes by any start of its name that is not ambiguous.
struct SbatchOption {
  char letter;
  std::string_view name;
  std::size_t shortest;

  bool is_in(const Words& options) const;

  /// For one that takes no value.
  Words removed_from(const Words& options) const;
};

inline constexpr SbatchOption kArray{'a', "--array", 4};
inline constexpr SbatchOption kClusters{'M', "--clusters", 9};
inline constexpr SbatchOption kOutput{'o', "--output", 4};
inline constexpr SbatchOption kQuiet{'Q', "--quiet", 4};
inline constexpr SbatchOption kWait{'W', "--wait", 6};
inline constexpr SbatchOption kWrap{'\0', "--wrap", 4};

}  // namespace calf::cli
