#include <cmath>
#include <numeric>

#include "core/control/vector.hpp"
#include "plugins/agents/policy/operators.hpp"

namespace calf::agents::policy {
namespace {

/// A row for each output.
Rows weights_of(const Node& node, std::int64_t inputs) {
  NetworkBuilder& builder = node.builder();
  const Tensor& matrix = node.shaped_input(1);
  builder.spend(matrix.size());
  if (matrix.rank() != 2 || builder.varies(matrix)) {
    throw Fault("must multiply its input by a constant matrix; export a network of linear layers");
  }
  const bool by_rows = node.real("transB", 0) != 0;
  const std::int64_t taken = matrix.shape[by_rows ? 1 : 0];
  const std::int64_t outputs = matrix.shape[by_rows ? 0 : 1];
  if (taken != inputs || inputs == 0)
    malformed("takes " + std::to_string(taken) + " numbers, and gets " + std::to_string(inputs));
  const double alpha = node.real("alpha", 1);
  Rows weights(outputs, Numbers(inputs));
  for (std::int64_t i = 0; i < outputs; ++i) {
    for (std::int64_t j = 0; j < inputs; ++j)
      weights[i][j] = alpha * builder.number(matrix[by_rows ? i * inputs + j : j * outputs + i]);
  }
  return weights;
}

/// A tanh before a dense layer is a hidden one. But a row with one weight only scales one input, as
/// where a Mul and an Add were folded into a diagonal matrix.
std::optional<Squashing> after_row(const NetworkBuilder& builder, In row, const Cell* inputs,
                                   std::optional<double> bias) {
  const auto counts = [](double weight) { return weight != 0; };
  const auto only = std::ranges::find_if(row, counts);
  if (!bias || only == row.end() || std::any_of(only + 1, row.end(), counts)) return std::nullopt;
  return after_function(builder.origin(inputs[only - row.begin()]),
                        [&](double x) { return *only * x + *bias; });
}

/// Gemm's α·A·B + β·C, of which MatMul is the plain case. It acts on each row of A.
Tensor dense_layer(const Node& node) {
  NetworkBuilder& builder = node.builder();
  const Tensor x = node.real("transA", 0) != 0 ? transposed(builder, node.shaped_input(0), {1, 0})
                                               : node.input(0);
  if (x.rank() == 0) malformed("multiplies a lone number by a matrix");
  const std::int64_t inputs = x.shape.back();
  Rows weights = weights_of(node, inputs);
  const std::int64_t outputs = std::ssize(weights);
  const std::int64_t rows = x.size() / inputs;
  builder.spend(x.size() * std::max<std::int64_t>(outputs, 1));

  Shape shape = x.shape;
  shape.back() = outputs;
  Tensor y = builder.results(shape);
  y.unknown_shape = x.unknown_shape;
  const Tensor bias =
      builder.broadcast(node.has_input(2) ? node.input(2) : builder.scalar(0), {rows, outputs});
  const double beta = node.real("beta", 1);
  const bool varies = builder.varies(x);
  for (std::int64_t at = 0; at < y.size(); ++at) {
    std::optional<double> offset = builder.origin(bias[at]).constant;
    if (offset) *offset *= beta;
    const Cell* row = x.cells->data() + at / outputs * inputs;
    builder.mark(y[at], varies || !offset, after_row(builder, weights[at % outputs], row, offset));
  }
  builder.add(y,
              [=, weights = std::move(weights), row = Numbers(inputs)](Numbers& numbers) mutable {
                for (std::int64_t r = 0; r < rows; ++r) {
                  for (std::int64_t j = 0; j < inputs; ++j) row[j] = numbers[x[r * inputs + j]];
                  for (std::int64_t i = 0, at = r * outputs; i < outputs; ++i, ++at)
                    numbers[y[at]] = dot(weights[i], row) + beta * numbers[bias[at]];
                }
              });
  return y;
}

Origin origin_of_mean(const NetworkBuilder& builder, std::span<const Cell> terms, Cell mean) {
  Origin sum = builder.origin(terms.front());
  for (const Cell cell : terms.subspan(1)) {
    const Origin term = builder.origin(cell);
    sum.squashing = after_arithmetic(sum, term, plus, mean);
    sum.constant = sum.constant && term.constant ? std::optional(*sum.constant + *term.constant)
                                                 : std::nullopt;
  }
  const auto count = static_cast<double>(terms.size());
  if (sum.constant) *sum.constant /= count;
  return {sum.constant, after_function(sum, [&](double x) { return x / count; })};
}

/// Each axis that is averaged over is left with a length of 1.
Tensor mean_over(NetworkBuilder& builder, const Tensor& x, const std::vector<bool>& axes) {
  if (x.size() == 0) malformed("takes the mean of no numbers");
  Integers order(x.rank());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_partition(order, [&](std::int64_t axis) { return !axes[axis]; });
  const Tensor terms = transposed(builder, x, order);
  Shape shape = x.shape;
  for (std::int64_t axis = 0; axis < x.rank(); ++axis) {
    if (axes[axis]) shape[axis] = 1;
  }
  Tensor y = builder.results(shape);
  const auto terms_of = [terms, count = x.size() / y.size()](std::int64_t i) {
    return std::span(*terms.cells).subspan(i * count, count);
  };
  for (std::int64_t i = 0; i < y.size(); ++i) {
    const Origin origin = origin_of_mean(builder, terms_of(i), y[i]);
    builder.mark(y[i], !origin.constant, origin.squashing);
  }
  builder.add(y, [=](Numbers& numbers) {
    for (std::int64_t i = 0; i < y.size(); ++i) {
      double sum = 0;
      for (const Cell cell : terms_of(i)) sum += numbers[cell];
      numbers[y[i]] = sum / static_cast<double>(terms_of(i).size());
    }
  });
  return y;
}

/// Before opset 17, a layer normalization is exported as means and arithmetic.
Tensor reduce_mean(const Node& node) {
  const Tensor& x = node.shaped_input(0);
  const Integers listed = node.integers("axes", 1).value_or(Integers());
  if (listed.empty() && node.integer("noop_with_empty_axes", 0) != 0) return x;
  const auto axes = listed.empty() ? std::vector(x.rank(), true) : axes_among(x.rank(), listed);
  Tensor y = mean_over(node.builder(), x, axes);
  if (node.integer("keepdims", 1) != 0) return y;
  y.shape.clear();
  for (std::int64_t axis = 0; axis < x.rank(); ++axis) {
    if (!axes[axis]) y.shape.push_back(x.shape[axis]);
  }
  return y;
}

/// (x − mean)/√(variance + ε)·scale + bias, over the axes from `axis` on.
std::vector<Tensor> layer_normalization(const Node& node) {
  NetworkBuilder& builder = node.builder();
  const Tensor& x = node.shaped_input(0);
  std::vector<bool> axes(x.rank());
  std::fill(axes.begin() + axis_among(x.rank(), node.integer("axis", -1)), axes.end(), true);
  const double epsilon = node.real("epsilon", 1e-5);

  const Tensor mean = mean_over(builder, x, axes);
  const Tensor deviation = combined(builder, x, mean, minus);
  const Tensor variance = mean_over(builder, combined(builder, deviation, deviation, times), axes);
  const Tensor inverse =
      mapped(builder, variance, [=](double v) { return 1 / std::sqrt(v + epsilon); });
  Tensor y = combined(builder, deviation, inverse, times);
  y = combined(builder, y, builder.broadcast(node.input(1), x.shape), times);
  if (node.has_input(2)) y = combined(builder, y, builder.broadcast(node.input(2), x.shape), plus);
  return {y, mean, inverse};
}

}  // namespace

Operators layer_operators() {
  return {{"Gemm", single(dense_layer)},
          {"LayerNormalization", layer_normalization},
          {"MatMul", single(dense_layer)},
          {"ReduceMean", single(reduce_mean)}};
}

}  // namespace calf::agents::policy
