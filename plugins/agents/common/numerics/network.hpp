#pragma once

#include <calf/random.hpp>

#include "core/control/vector.hpp"

namespace calf::agents {

/// A multilayer perceptron on an error's direction and the logarithm of its norm, so that it
/// resolves every scale alike. The caller keeps the weights.
class Network {
 public:
  Network(std::size_t error_size, const Numbers& hidden_widths, std::size_t outputs);

  /// Random, but with every output zero.
  Numbers initial_weights(Random& random) const;

  /// The outputs, valid until the next call.
  In forward(In weights, In error) const;

  /// After `forward`, from a loss's gradient by the outputs. Adds its gradient by the weights, and
  /// gives that by the error. Either may be empty, and is then skipped.
  void backward(In weights, In by_outputs, Out by_weights, Out by_error) const;

 private:
  struct Layer {
    std::size_t inputs;
    std::size_t outputs;
    std::size_t first_weight;  ///< A row for each input, and then the biases.
    std::size_t first_input;   ///< In `activations_`. The outputs follow the inputs.
  };

  std::vector<Layer> layers_;
  mutable Numbers activations_;
  mutable Numbers slopes_;
  mutable double distance_ = 0;
};

}  // namespace calf::agents
