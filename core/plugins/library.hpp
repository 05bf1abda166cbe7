// Loads a plugin's shared library. It needs no Qt, since a Python program may have its own.
#pragma once

#include <filesystem>

#include <calf/plugin.hpp>

namespace calf {

/// The library stays loaded. None of its code runs unless it declares this lab's interface. Throws
/// std::runtime_error with the cause and the remedy.
const PluginEntry& load_library(const std::filesystem::path& file);

}  // namespace calf
