#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/plugins/registry.hpp"

namespace calf::gui {

/// Opens the window on `file`, or else on the first example, and returns the exit status once it
/// is closed. `overrides` are the keys and values of `--set`. It makes the QApplication, so no
/// QCoreApplication may exist yet.
int run_window(int& argc, char** argv, const PluginRegistry& plugins,
               const std::optional<std::filesystem::path>& file,
               const std::vector<std::pair<std::string, std::string>>& overrides);

}  // namespace calf::gui
