#pragma once

#include "plugins/agents/policy/network_builder.hpp"

namespace onnx {
class AttributeProto;
class NodeProto;
class TensorProto;
}  // namespace onnx

namespace calf::agents::policy {

/// The tensors of a graph that is being read.
class Scope {
 public:
  virtual ~Scope() = default;

  /// Throws std::runtime_error with whatever kept it from being worked out.
  virtual const Tensor& named(const std::string& name) = 0;
  virtual Tensor stored(const onnx::TensorProto& tensor) = 0;
};

/// One use of an operator: its inputs and attributes. A function throws a Fault where they are not
/// what it asks for.
class Node {
 public:
  Node(const onnx::NodeProto& proto, Scope& scope, NetworkBuilder& builder)
      : proto_(proto), scope_(scope), builder_(builder) {}

  NetworkBuilder& builder() const { return builder_; }
  int input_count() const;
  int output_count() const;

  bool has_input(int index) const;
  const Tensor& input(int index) const;

  /// For an operator that counts axes, and so must know the true shape.
  const Tensor& shaped_input(int index) const;

  bool has(const std::string& attribute) const { return find(attribute) != nullptr; }
  double real(const std::string& attribute, double absent) const;
  std::int64_t integer(const std::string& attribute, std::int64_t absent) const;
  std::string text(const std::string& attribute, const std::string& absent) const;
  std::optional<Integers> integers(const std::string& attribute) const;

  /// A list that is an attribute in older opsets, and a constant input in newer ones.
  std::optional<Integers> integers(const std::string& attribute, int input) const;
  Integers required_integers(const std::string& attribute, int input) const;

  /// A constant tensor's entries.
  Integers integers_in(const Tensor& tensor, const std::string& role) const;

  /// A Constant's value, whichever attribute holds it.
  Tensor value() const;

 private:
  const onnx::AttributeProto* find(const std::string& attribute) const;

  const onnx::NodeProto& proto_;
  Scope& scope_;
  NetworkBuilder& builder_;
};

/// Such as FLOAT16.
std::string type_name(std::int64_t type);

}  // namespace calf::agents::policy
