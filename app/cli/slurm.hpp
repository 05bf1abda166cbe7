#pragma once

#include "app/cli/command_line.hpp"

namespace calf::cli {

/// Prepares the folder, submits a job array of shards and a job that completes the folder after
/// them, and prints their ids. Throws UsageError, InputError and WriteError.
ExitStatus submit_to_slurm(const Study& study, const PluginRegistry& plugins,
                           const CommandLine& line);

}  // namespace calf::cli
