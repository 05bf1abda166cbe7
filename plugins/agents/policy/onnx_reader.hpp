#pragma once

#include <filesystem>

#include "plugins/agents/policy/network.hpp"

namespace calf::agents::policy {

/// The part of an ONNX model that its first output needs. Throws std::runtime_error, which names
/// any operator or shape that it cannot take.
Network read_onnx(const std::filesystem::path& file, std::size_t inputs);

/// The files beside a model that hold its weights. Throws std::runtime_error if it is no model.
std::vector<std::filesystem::path> weight_files(const std::filesystem::path& file);

}  // namespace calf::agents::policy
