// How system files are named.
#pragma once

#include <filesystem>

#include "core/text/words.hpp"

namespace calf {

inline constexpr std::string_view kSystemSuffix = ".system.yaml";

/// Whether an environment's `type` is a file, and not a name. No name has a dot or a slash.
inline bool is_system_path(std::string_view type) {
  return type.find_first_of("./") != std::string_view::npos;
}

inline bool has_yaml_extension(const std::filesystem::path& file) {
  const std::string extension = lower_case(file.extension().string());
  return extension == ".yaml" || extension == ".yml" || extension == ".json";
}

/// Whether a file's name marks it as a system, like `crane.system.yaml`.
inline bool is_system_file(const std::filesystem::path& file) {
  return lower_case(file.stem().extension().string()) == ".system" && has_yaml_extension(file);
}

/// `crane` for `models/crane.system.yaml`. A name stays as it is.
inline std::string system_name(const std::filesystem::path& file) {
  return (is_system_file(file) ? file.stem() : file).stem().string();
}

}  // namespace calf
