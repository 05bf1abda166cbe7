#include "plugins/agents/policy/onnx_tensor.hpp"

#include <bit>
#include <charconv>
#include <cstring>
#include <fstream>
#include <utility>

#include "core/text/words.hpp"
#include "plugins/agents/policy/onnx_node.hpp"

namespace calf::agents::policy {
namespace {

namespace fs = std::filesystem;

static_assert(std::endian::native == std::endian::little, "as ONNX's raw data is");

std::string external_entry(const onnx::TensorProto& tensor, std::string_view key) {
  std::string value;
  for (const auto& entry : tensor.external_data()) {
    if (entry.key() == key) value = entry.value();
  }
  return value;
}

std::uint64_t external_count(const onnx::TensorProto& tensor, const std::string& key,
                             std::uint64_t absent) {
  const std::string text = external_entry(tensor, key);
  std::uint64_t count = absent;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (!text.empty() && (error != std::errc() || end != text.data() + text.size()))
    malformed("has the " + key + " " + in_quotes(text));
  return count;
}

bool climbs_out(const fs::path& relative) {
  const fs::path normal = relative.lexically_normal();
  return !normal.empty() && *normal.begin() == "..";
}

/// A subfolder may be a link that leads out. The file itself may be a link to anywhere, since that
/// is how model caches and git-annex store large files.
bool leaves(const fs::path& folder, const fs::path& location) {
  if (location.is_absolute() || climbs_out(location)) return true;
  std::error_code ignored;
  return climbs_out(fs::relative((folder / location).parent_path(), folder, ignored));
}

/// Where the tensor's `size` bytes begin. It is checked before any memory is set aside for them.
std::streamoff offset_in(const fs::path& file, const onnx::TensorProto& tensor, std::size_t size) {
  const std::uint64_t offset = external_count(tensor, "offset", 0);
  if (external_count(tensor, "length", size) < size) malformed("is damaged");
  std::error_code error;
  const std::uint64_t held = fs::file_size(file, error);
  if (error || offset > held || size > held - offset) {
    throw Fault("lies past the end of " + file.string() +
                "; copy that file again, or export the model again");
  }
  return static_cast<std::streamoff>(offset);
}

template <class Number, class List>
Tensor decoded(const onnx::TensorProto& tensor, const List& listed, const fs::path& folder,
               NetworkBuilder& builder) {
  const Shape shape(tensor.dims().begin(), tensor.dims().end());
  const std::int64_t count = size_of(shape);
  const std::size_t size = count * sizeof(Number);
  const std::optional<fs::path> file = external_file(tensor, folder);
  const std::streamoff offset = file ? offset_in(*file, tensor, size) : 0;
  const bool is_listed = !file && tensor.raw_data().empty();
  if (!file && (is_listed ? listed.size() != count : tensor.raw_data().size() != size))
    malformed("is damaged");

  builder.expect_weights(count);
  std::vector<Number> numbers(count);
  if (file) {
    std::ifstream input(*file, std::ios::binary);
    input.seekg(offset).read(reinterpret_cast<char*>(numbers.data()),
                             static_cast<std::streamsize>(size));
    if (!input) throw Fault("cannot be read from " + file->string() + "; check its permissions");
  } else if (is_listed) {
    std::ranges::copy(listed, numbers.begin());
  } else {
    std::memcpy(numbers.data(), tensor.raw_data().data(), size);
  }
  return builder.constant(shape, Numbers(numbers.begin(), numbers.end()),
                          std::is_integral_v<Number>);
}

}  // namespace

std::optional<fs::path> external_file(const onnx::TensorProto& tensor, const fs::path& folder) {
  if (tensor.data_location() != onnx::TensorProto::EXTERNAL) return std::nullopt;
  const std::string location = external_entry(tensor, "location");
  if (location.empty() || location.find('\0') != std::string::npos) malformed("is damaged");
  if (leaves(folder, location)) {
    throw Fault("is in " + in_quotes(location) +
                ", and only a relative path within the model's folder is followed; export the "
                "model with its weights beside it");
  }
  const fs::path file = folder / location;
  std::error_code ignored;
  if (!fs::is_regular_file(file, ignored)) {
    throw Fault("is in " + in_quotes(location) +
                ", and the model's folder has no such file; copy it there with the model");
  }
  return file;
}

Tensor read_tensor(const onnx::TensorProto& tensor, const fs::path& folder,
                   NetworkBuilder& builder) {
  switch (tensor.data_type()) {
    case onnx::TensorProto::FLOAT:
      return decoded<float>(tensor, tensor.float_data(), folder, builder);
    case onnx::TensorProto::DOUBLE:
      return decoded<double>(tensor, tensor.double_data(), folder, builder);
    case onnx::TensorProto::INT32:
      return decoded<std::int32_t>(tensor, tensor.int32_data(), folder, builder);
    case onnx::TensorProto::INT64:
      return decoded<std::int64_t>(tensor, tensor.int64_data(), folder, builder);
    default:
      throw Fault("is of the type " + type_name(tensor.data_type()) +
                  "; export the model in float32");
  }
}

}  // namespace calf::agents::policy
