#include "plugins/agents/common/numerics/network.hpp"

#include <Eigen/Core>

namespace calf::agents {
namespace {

constexpr double kLeastDistance = 1e-3;  // Keeps the inputs smooth at the target.
constexpr double kLogScale = 0.5;
constexpr double kDirectionScale = 2;
constexpr double kCorner = 0.02;  // The square of a rectifier's output at zero.

auto column(const double* data, std::size_t size) {
  return Eigen::VectorXd::Map(data, static_cast<Eigen::Index>(size));
}
auto column(double* data, std::size_t size) {
  return Eigen::VectorXd::Map(data, static_cast<Eigen::Index>(size));
}
auto matrix(const double* data, std::size_t rows, std::size_t columns) {
  return Eigen::MatrixXd::Map(data, static_cast<Eigen::Index>(rows),
                              static_cast<Eigen::Index>(columns));
}

}  // namespace

Network::Network(std::size_t error_size, const Numbers& hidden_widths, std::size_t outputs) {
  Layer layer{.inputs = error_size + 1, .outputs = 0, .first_weight = 0, .first_input = 0};
  for (std::size_t i = 0; i <= hidden_widths.size(); ++i) {
    layer.outputs = i < hidden_widths.size() ? static_cast<std::size_t>(hidden_widths[i]) : outputs;
    layers_.push_back(layer);
    layer.first_weight += (layer.inputs + 1) * layer.outputs;
    layer.first_input += layer.inputs;
    layer.inputs = layer.outputs;
  }
  activations_.resize(layer.first_input + outputs);
  slopes_.resize(activations_.size());
}

Numbers Network::initial_weights(Random& random) const {
  Numbers weights;
  for (const Layer& layer : layers_) {
    const double spread =
        &layer == &layers_.back() ? 0 : std::sqrt(2 / static_cast<double>(layer.inputs));
    for (std::size_t i = 0; i < (layer.inputs + 1) * layer.outputs; ++i) {
      weights.push_back(spread * random.normal());
    }
  }
  return weights;
}

In Network::forward(In weights, In error) const {
  distance_ = std::sqrt(dot(error, error) + square(kLeastDistance));
  for (std::size_t i = 0; i < error.size(); ++i)
    activations_[i] = kDirectionScale * error[i] / distance_;
  activations_[error.size()] = kLogScale * std::log(distance_);

  for (const Layer& layer : layers_) {
    const double* table = &weights[layer.first_weight];
    const double* inputs = &activations_[layer.first_input];
    auto sums = column(&activations_[layer.first_input + layer.inputs], layer.outputs);
    sums = column(table + layer.inputs * layer.outputs, layer.outputs);
    sums.noalias() += matrix(table, layer.outputs, layer.inputs) * column(inputs, layer.inputs);
    // A rectifier with a rounded corner, since the actor follows the slope.
    if (&layer != &layers_.back())
      sums = (sums.array() + (sums.array().square() + 4 * kCorner).sqrt()) / 2;
  }
  return In(activations_).last(layers_.back().outputs);
}

void Network::backward(In weights, In by_outputs, Out by_weights, Out by_error) const {
  std::ranges::copy(by_outputs, Out(slopes_).last(by_outputs.size()).begin());
  for (std::size_t index = layers_.size(); index-- > 0;) {
    const Layer& layer = layers_[index];
    const auto inputs = column(&activations_[layer.first_input], layer.inputs);
    const auto above = column(&slopes_[layer.first_input + layer.inputs], layer.outputs);
    auto below = column(&slopes_[layer.first_input], layer.inputs);
    if (!by_weights.empty()) {
      for (std::size_t i = 0; i <= layer.inputs; ++i) {
        const double input = i < layer.inputs ? activations_[layer.first_input + i] : 1;
        column(&by_weights[layer.first_weight + i * layer.outputs], layer.outputs) += input * above;
      }
    }
    below.noalias() =
        matrix(&weights[layer.first_weight], layer.outputs, layer.inputs).transpose() * above;
    // The rectifier's derivative, in terms of its output.
    if (index > 0) below.array() *= inputs.array().square() / (inputs.array().square() + kCorner);
  }

  const std::size_t size = by_error.size();
  if (size == 0) return;
  const In direction = In(activations_).first(size);
  const double radial =
      (kLogScale * slopes_[size] - dot(direction, In(slopes_).first(size))) / kDirectionScale;
  for (std::size_t i = 0; i < size; ++i) {
    by_error[i] = (kDirectionScale * slopes_[i] + radial * direction[i]) / distance_;
  }
}

}  // namespace calf::agents
