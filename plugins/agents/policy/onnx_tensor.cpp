#include "plugins/agents/policy/onnx_tensor.hpp"

#include <bit>
#include <cstring>
#include <fstream>

namespace calf::agents::policy {
namespace {

namespace fs = std::filesystem;

static_assert(std::endian::native == std::endian::little, "as ONNX's raw data is");
constexpr double kMostNumbers = 1e8;

[[noreturn]] void refuse(const onnx::TensorProto& tensor, const std::string& fault) {
  throw std::runtime_error("the tensor '" + tensor.name() + "' " + fault);
}

std::string external_bytes(const onnx::TensorProto& tensor, const fs::path& folder,
                           std::size_t size) {
  fs::path location;
  std::streamoff offset = 0;
  for (const auto& entry : tensor.external_data()) {
    if (entry.key() == "location") location = entry.value();
    if (entry.key() == "offset") offset = std::strtoll(entry.value().c_str(), nullptr, 10);
  }
  std::error_code ignored;
  if (location.has_parent_path() || !fs::is_regular_file(folder / location, ignored)) {
    refuse(tensor, "is in '" + location.string() + "'; put that file beside the model");
  }
  std::string bytes(size, '\0');
  std::ifstream input(folder / location, std::ios::binary);
  input.seekg(offset).read(bytes.data(), static_cast<std::streamsize>(size));
  return input ? bytes : "";
}

template <class Number, class List>
Numbers decoded(const onnx::TensorProto& tensor, const List& listed, const fs::path& folder) {
  double count = 1;
  for (const std::int64_t size : tensor.dims()) count *= static_cast<double>(size);
  if (count < 0 || count > kMostNumbers) refuse(tensor, "has over 100 million numbers");
  const auto size = static_cast<std::size_t>(count);
  Numbers numbers(listed.begin(), listed.end());
  const std::string bytes = tensor.data_location() == onnx::TensorProto::EXTERNAL
                                ? external_bytes(tensor, folder, size * sizeof(Number))
                                : tensor.raw_data();
  for (std::size_t at = 0; at + sizeof(Number) <= bytes.size(); at += sizeof(Number)) {
    Number number;
    std::memcpy(&number, bytes.data() + at, sizeof(Number));
    numbers.push_back(static_cast<double>(number));
  }
  if (numbers.size() != size) refuse(tensor, "is damaged; export the model again");
  return numbers;
}

}  // namespace

Numbers numbers_of(const onnx::TensorProto& tensor, const fs::path& folder) {
  switch (tensor.data_type()) {
    case onnx::TensorProto::FLOAT:
      return decoded<float>(tensor, tensor.float_data(), folder);
    case onnx::TensorProto::DOUBLE:
      return decoded<double>(tensor, tensor.double_data(), folder);
    default:
      refuse(tensor, "is of the type " + onnx::TensorProto::DataType_Name(tensor.data_type()) +
                         "; export the model in float32");
  }
}

}  // namespace calf::agents::policy
