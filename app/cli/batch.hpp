#pragma once

#include "app/cli/command_line.hpp"

namespace calf::cli {

/// Runs the study or a shard of it here, and prints its results. Throws InputError and WriteError.
ExitStatus run_batch(const Study& study, const PluginRegistry& plugins,
                     const StudyOptions& options);

}  // namespace calf::cli
