#include <onnx/onnx_pb.h>

#include <cmath>
#include <numbers>

#include "core/text/words.hpp"
#include "plugins/agents/policy/operators.hpp"

namespace calf::agents::policy {
namespace {

/// `squashing` says of a cell of `x` and its result how that depends on a tanh.
template <class Rule>
Tensor map_with(NetworkBuilder& builder, const Tensor& x, const Unary& function,
                const Rule& squashing) {
  Tensor y = builder.results(x.shape);
  y.is_integer = x.is_integer;
  y.unknown_shape = x.unknown_shape;
  for (std::int64_t i = 0; i < y.size(); ++i)
    builder.mark(y[i], builder.varies(x[i]), squashing(x[i], y[i]));
  builder.add(y, [=](Numbers& numbers) {
    for (std::int64_t i = 0; i < y.size(); ++i) numbers[y[i]] = function(numbers[x[i]]);
  });
  return y;
}

Tensor combine_with(NetworkBuilder& builder, const Tensor& first, const Tensor& second,
                    Binary function, decltype(after_arithmetic) squashing) {
  Tensor y = builder.results(broadcast_shape(first.shape, second.shape));
  y.is_integer = first.is_integer && second.is_integer;
  y.unknown_shape = first.unknown_shape ? first.unknown_shape : second.unknown_shape;
  const Tensor a = builder.broadcast(first, y.shape);
  const Tensor b = builder.broadcast(second, y.shape);
  for (std::int64_t i = 0; i < y.size(); ++i) {
    builder.mark(y[i], builder.varies(a[i]) || builder.varies(b[i]),
                 squashing(builder.origin(a[i]), builder.origin(b[i]), function, y[i]));
  }
  builder.add(y, [=](Numbers& numbers) {
    for (std::int64_t i = 0; i < y.size(); ++i)
      numbers[y[i]] = function(numbers[a[i]], numbers[b[i]]);
  });
  return y;
}

Operator activation(const Unary& function) {
  return single([=](const Node& node) { return mapped(node.builder(), node.input(0), function); });
}

/// `function` takes the number and then the attribute `alpha`.
Operator activation_with_alpha(double default_alpha, Binary function) {
  return single([=](const Node& node) {
    const double alpha = node.real("alpha", default_alpha);
    return mapped(node.builder(), node.input(0), [=](double x) { return function(x, alpha); });
  });
}

Operator squashing_activation(const Unary& function, Squashing (*start)(std::size_t source)) {
  return single([=](const Node& node) {
    return map_with(node.builder(), node.input(0), function,
                    [&](Cell /*x*/, Cell y) { return start(y); });
  });
}

/// log(1 + eˣ), in a form that does not overflow.
double softplus(double x) {
  return std::max(x, 0.0) + std::log1p(std::exp(-std::abs(x)));
}

double exact_gelu(double x) {
  return x / 2 * std::erfc(-x / std::numbers::sqrt2);
}

double tanh_gelu(double x) {
  return x / 2 * (1 + std::tanh(std::sqrt(2 / std::numbers::pi) * (x + 0.044715 * x * x * x)));
}

Tensor gelu(const Node& node) {
  const std::string approximation = node.text("approximate", "none");
  if (approximation != "none" && approximation != "tanh")
    malformed("has the approximation " + in_quotes(approximation) + ", and not none or tanh");
  return mapped(node.builder(), node.input(0), approximation == "tanh" ? tanh_gelu : exact_gelu);
}

Tensor truncated(NetworkBuilder& builder, const Tensor& x) {
  Tensor whole = mapped(builder, x, [](double number) { return std::trunc(number); });
  whole.is_integer = true;
  return whole;
}

/// Exporters divide integers to find where `chunk` cuts a tensor.
Operator arithmetic(Binary function) {
  return single([=](const Node& node) {
    const Tensor y = combined(node.builder(), node.input(0), node.input(1), function);
    return y.is_integer ? truncated(node.builder(), y) : y;
  });
}

double least(double a, double b) {
  return std::min(a, b);
}

double most(double a, double b) {
  return std::max(a, b);
}

Tensor bounded(const Node& node, const Tensor& x, const Tensor& bound, Binary extreme) {
  return combine_with(node.builder(), x, bound, extreme, after_clipping);
}

Operator extreme_of_inputs(Binary extreme) {
  return single([=](const Node& node) {
    Tensor y = node.input(0);
    for (int i = 1; i < node.input_count(); ++i) y = bounded(node, y, node.input(i), extreme);
    return y;
  });
}

Tensor relu(const Node& node) {
  return bounded(node, node.input(0), node.builder().scalar(0), most);
}

/// The bounds are attributes before opset 11.
Tensor clip(const Node& node) {
  Tensor y = node.input(0);
  const auto limit = [&](int input, const std::string& attribute, Binary extreme) {
    if (node.has_input(input)) {
      y = bounded(node, y, node.input(input), extreme);
    } else if (node.has(attribute)) {
      y = bounded(node, y, node.builder().scalar(node.real(attribute, 0)), extreme);
    }
  };
  limit(1, "min", most);
  limit(2, "max", least);
  return y;
}

/// PyTorch exports its Softplus as Where(Greater(x, 20), x, Softplus(x)).
Tensor where(const Node& node) {
  NetworkBuilder& builder = node.builder();
  Shape shape;
  for (int i = 0; i < 3; ++i) shape = broadcast_shape(shape, node.input(i).shape);
  Tensor y = builder.results(shape);
  const Tensor condition = builder.broadcast(node.input(0), shape);
  const Tensor a = builder.broadcast(node.input(1), shape);
  const Tensor b = builder.broadcast(node.input(2), shape);
  y.is_integer = a.is_integer && b.is_integer;
  for (const Tensor* input : {&condition, &a, &b}) {
    if (input->unknown_shape) y.unknown_shape = input->unknown_shape;
  }
  for (std::int64_t i = 0; i < y.size(); ++i) {
    if (builder.varies(condition[i])) {
      builder.mark(y[i], true, after_choice(builder.origin(a[i]), builder.origin(b[i]), y[i]));
    } else {
      const Origin chosen = builder.origin(builder.number(condition[i]) != 0 ? a[i] : b[i]);
      builder.mark(y[i], !chosen.constant, chosen.squashing);
    }
  }
  builder.add(y, [=](Numbers& numbers) {
    for (std::int64_t i = 0; i < y.size(); ++i)
      numbers[y[i]] = numbers[numbers[condition[i]] != 0 ? a[i] : b[i]];
  });
  return y;
}

/// The lab computes in double precision, which stands in for float32 but not for anything coarser.
Tensor cast(const Node& node) {
  Tensor x = node.input(0);
  const std::int64_t type = node.integer("to", 0);
  if (type == onnx::TensorProto::FLOAT || type == onnx::TensorProto::DOUBLE) {
    x.is_integer = false;
    return x;
  }
  if (type == onnx::TensorProto::INT32 || type == onnx::TensorProto::INT64) {
    Tensor whole = truncated(node.builder(), x);
    if (!node.builder().varies(whole)) return whole;
  }
  throw Fault("converts to " + type_name(type) +
              ", and a policy computes in FLOAT or DOUBLE; export the model in float32");
}

}  // namespace

Tensor mapped(NetworkBuilder& builder, const Tensor& x, const Unary& function) {
  return map_with(builder, x, function, [&](Cell cell, Cell /*y*/) {
    return after_function(builder.origin(cell), function);
  });
}

Tensor combined(NetworkBuilder& builder, const Tensor& a, const Tensor& b, Binary function) {
  return combine_with(builder, a, b, function, after_arithmetic);
}

Operators elementwise_operators() {
  return {
      {"Abs", activation([](double x) { return std::abs(x); })},
      {"Add", arithmetic(plus)},
      {"Cast", single(cast)},
      {"Clip", single(clip)},
      {"Div", arithmetic([](double a, double b) { return a / b; })},
      {"Elu", activation_with_alpha(
                  1, [](double x, double alpha) { return x < 0 ? alpha * std::expm1(x) : x; })},
      {"Erf", activation([](double x) { return std::erf(x); })},
      {"Exp", activation([](double x) { return std::exp(x); })},
      {"Gelu", single(gelu)},
      {"Greater", arithmetic([](double a, double b) { return a > b ? 1.0 : 0.0; })},
      {"LeakyRelu",
       activation_with_alpha(0.01, [](double x, double alpha) { return x < 0 ? alpha * x : x; })},
      {"Less", arithmetic([](double a, double b) { return a < b ? 1.0 : 0.0; })},
      {"Max", extreme_of_inputs(most)},
      {"Min", extreme_of_inputs(least)},
      {"Mish", activation([](double x) { return x * std::tanh(softplus(x)); })},
      {"Mul", arithmetic(times)},
      {"Neg", activation([](double x) { return -x; })},
      {"Pow", arithmetic([](double a, double b) { return std::pow(a, b); })},
      {"Reciprocal", activation([](double x) { return 1 / x; })},
      {"Relu", single(relu)},
      {"Sigmoid",
       squashing_activation([](double x) { return 1 / (1 + std::exp(-x)); }, sigmoid_at)},
      {"Softplus", activation(softplus)},
      {"Sqrt", activation([](double x) { return std::sqrt(x); })},
      {"Sub", arithmetic(minus)},
      {"Tanh", squashing_activation([](double x) { return std::tanh(x); }, tanh_at)},
      {"Where", single(where)},
  };
}

}  // namespace calf::agents::policy
