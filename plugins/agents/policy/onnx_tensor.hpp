#pragma once

#include <onnx/onnx_pb.h>

#include <filesystem>

#include "plugins/agents/policy/network_builder.hpp"

namespace calf::agents::policy {

/// The file that holds the numbers of a tensor of a model in `folder`, or nothing if the model
/// does. Throws a Fault if that file is missing or outside the folder.
std::optional<std::filesystem::path> external_file(const onnx::TensorProto& tensor,
                                                   const std::filesystem::path& folder);

/// Adds its numbers to the network. Throws a Fault.
Tensor read_tensor(const onnx::TensorProto& tensor, const std::filesystem::path& folder,
                   NetworkBuilder& builder);

}  // namespace calf::agents::policy
