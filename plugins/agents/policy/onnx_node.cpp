#include "plugins/agents/policy/onnx_node.hpp"

#include <onnx/onnx_pb.h>

#include <cmath>
#include <utility>

#include "core/text/words.hpp"

namespace calf::agents::policy {
namespace {

/// Exporters write the largest int64 for "to the end". This is as good, and cannot overflow.
constexpr std::int64_t kFar = std::int64_t{1} << 53U;

std::int64_t bounded(std::int64_t number) {
  return std::clamp(number, -kFar, kFar);
}

}  // namespace

int Node::input_count() const {
  return proto_.input_size();
}

int Node::output_count() const {
  return proto_.output_size();
}

bool Node::has_input(int index) const {
  return index < input_count() && !proto_.input(index).empty();
}

const Tensor& Node::input(int index) const {
  if (!has_input(index)) malformed("lacks an input");
  return scope_.named(proto_.input(index));
}

const Tensor& Node::shaped_input(int index) const {
  const Tensor& tensor = input(index);
  if (tensor.unknown_shape) std::rethrow_exception(tensor.unknown_shape);
  return tensor;
}

const onnx::AttributeProto* Node::find(const std::string& attribute) const {
  const auto found = std::ranges::find(proto_.attribute(), attribute, &onnx::AttributeProto::name);
  return found == proto_.attribute().end() ? nullptr : &*found;
}

double Node::real(const std::string& attribute, double absent) const {
  const onnx::AttributeProto* found = find(attribute);
  if (!found) return absent;
  return found->has_i() ? static_cast<double>(found->i()) : found->f();
}

std::int64_t Node::integer(const std::string& attribute, std::int64_t absent) const {
  const onnx::AttributeProto* found = find(attribute);
  if (found && found->has_f()) malformed("needs a whole number for its " + attribute);
  return found ? bounded(found->i()) : absent;
}

std::string Node::text(const std::string& attribute, const std::string& absent) const {
  const onnx::AttributeProto* found = find(attribute);
  return found ? found->s() : absent;
}

std::optional<Integers> Node::integers(const std::string& attribute) const {
  const onnx::AttributeProto* found = find(attribute);
  if (!found) return std::nullopt;
  Integers list(found->ints_size());
  std::ranges::transform(found->ints(), list.begin(), bounded);
  return list;
}

std::optional<Integers> Node::integers(const std::string& attribute, int input) const {
  return has_input(input) ? integers_in(this->input(input), attribute) : integers(attribute);
}

Integers Node::required_integers(const std::string& attribute, int input) const {
  std::optional<Integers> list = integers(attribute, input);
  if (!list) malformed("lacks its " + attribute);
  return std::move(*list);
}

Integers Node::integers_in(const Tensor& tensor, const std::string& role) const {
  builder_.spend(tensor.size());
  if (builder_.varies(tensor)) {
    throw Fault("takes its " + role + " from the observation; export a network with constant ones");
  }
  Integers list;
  for (const Cell cell : *tensor.cells) {
    const double number = builder_.number(cell);
    if (!tensor.is_integer || std::isnan(number)) malformed("needs whole numbers for its " + role);
    list.push_back(static_cast<std::int64_t>(std::clamp<double>(number, -kFar, kFar)));
  }
  return list;
}

Tensor Node::value() const {
  const auto list = [&](const auto& entries, bool is_integer) {
    builder_.expect_weights(entries.size());
    return builder_.constant({entries.size()}, Numbers(entries.begin(), entries.end()), is_integer);
  };
  if (const auto* found = find("value")) return scope_.stored(found->t());
  if (const auto* found = find("value_float")) return builder_.scalar(found->f());
  if (const auto* found = find("value_floats")) return list(found->floats(), false);
  if (const auto* found = find("value_ints")) return list(found->ints(), true);
  if (const auto* found = find("value_int"))
    return builder_.constant({}, Numbers{static_cast<double>(found->i())}, true);
  if (proto_.attribute().empty()) malformed("lacks its value");
  throw Fault("has a " + excerpt(proto_.attribute(0).name()) +
              ", which is not supported; export it with a dense tensor of numbers");
}

std::string type_name(std::int64_t type) {
  const bool is_known =
      std::in_range<int>(type) && onnx::TensorProto::DataType_IsValid(static_cast<int>(type));
  return is_known ? onnx::TensorProto::DataType_Name(static_cast<int>(type))
                  : "no. " + std::to_string(type);
}

}  // namespace calf::agents::policy
