// ONNX's operators, as https://onnx.ai/onnx/operators defines them.
#pragma once

#include "plugins/agents/policy/onnx_node.hpp"

namespace calf::agents::policy {

/// Gives a node's outputs. Throws a Fault.
using Operator = std::function<std::vector<Tensor>(const Node& node)>;
using Operators = std::map<std::string, Operator>;

/// Activations, arithmetic and casts.
Operators elementwise_operators();

/// Dense layers, means and normalization.
Operators layer_operators();

/// Those that only choose and arrange numbers.
Operators layout_operators();

/// For the many that have one output.
inline Operator single(std::function<Tensor(const Node& node)> make) {
  return [make = std::move(make)](const Node& node) { return std::vector{make(node)}; };
}

/// Entry by entry.
Tensor mapped(NetworkBuilder& builder, const Tensor& x, const Unary& function);

/// Entry by entry, with broadcasting.
Tensor combined(NetworkBuilder& builder, const Tensor& a, const Tensor& b, Binary function);

/// The axis i of the result is the axis `order[i]` of `x`.
Tensor transposed(NetworkBuilder& builder, const Tensor& x, const Integers& order);

inline double plus(double a, double b) {
  return a + b;
}

inline double minus(double a, double b) {
  return a - b;
}

inline double times(double a, double b) {
  return a * b;
}

}  // namespace calf::agents::policy
