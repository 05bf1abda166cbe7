#pragma once

#include <calf/plugin.hpp>

#include "plugins/agents/policy/squashing.hpp"

namespace calf::agents::policy {

/// The place of one number in `Network::numbers`.
using Cell = std::uint32_t;
using Cells = std::vector<Cell>;

/// A feed-forward network on one observation. Every shape is known once it is read, so slices and
/// reshapes are only choices of cells, and cost nothing at a step.
struct Network {
  /// Works out some numbers from earlier ones.
  using Operation = std::function<void(Numbers& numbers)>;

  Numbers numbers;  ///< The observation comes first.
  std::vector<Operation> operations;
  Cells output;
  std::vector<Origin> output_origins;

  void evaluate(In observation) {
    std::ranges::copy(observation, numbers.begin());
    for (const Operation& operation : operations) operation(numbers);
  }
};

}  // namespace calf::agents::policy
