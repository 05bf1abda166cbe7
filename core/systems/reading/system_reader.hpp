#pragma once

#include "core/systems/system.hpp"

namespace calf::systems {

inline constexpr std::size_t kMostParameters = 200;
inline constexpr std::size_t kMostLets = 1000;

/// Reads a system file's bytes. `source` names it in messages. Throws InputError.
System read_system(std::string_view bytes, const std::string& source,
                   const TableFileReader& read_file);

}  // namespace calf::systems
