#pragma once

#include <filesystem>

#include "plugins/agents/policy/network.hpp"

namespace calf::agents::policy {

/// The part of an ONNX model that its first output needs. Throws std::runtime_error, which names
/// any operator or shape that it cannot take.
Network read_onnx(const std::filesystem::path& file, std::size_t inputs);

}  // namespace calf::agents::policy
