#pragma once

#include <calf/plugin.hpp>

namespace calf::agents::policy {

/// A feed-forward network on one observation, so every value is a flat list of numbers.
struct Network {
  /// Works out one value from earlier ones.
  using Operation = std::function<void(Rows& values)>;

  Rows values;  ///< The input is the first.
  std::vector<Operation> operations;
  std::size_t output = 0;
  bool ends_in_tanh = false;

  In evaluate() {
    for (const Operation& operation : operations) operation(values);
    return values[output];
  }
};

}  // namespace calf::agents::policy
