#pragma once

#include <onnx/onnx_pb.h>

#include <filesystem>

#include <calf/plugin.hpp>

namespace calf::agents::policy {

/// Its numbers, which may lie in a file of their own in `folder`. Throws std::runtime_error.
Numbers numbers_of(const onnx::TensorProto& tensor, const std::filesystem::path& folder);

}  // namespace calf::agents::policy
