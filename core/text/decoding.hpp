// Text files, however they were saved.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace calf {

/// A file's bytes, or a pipe's. Throws std::runtime_error with the cause and the remedy, also if
/// there are more than `limit`.
std::string read_bytes(const std::filesystem::path& file, std::size_t limit);

/// UTF-8 with `\n` line ends and no byte-order mark, from UTF-8, UTF-16, UTF-32 or Windows-1252.
std::string decoded_text(std::string_view bytes);

/// Valid UTF-8, taking for Windows-1252 whatever is not.
std::string as_utf8(std::string_view bytes);

}  // namespace calf
