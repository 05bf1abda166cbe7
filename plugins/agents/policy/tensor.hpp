#pragma once

#include <exception>
#include <memory>

#include "plugins/agents/policy/network.hpp"

namespace calf::agents::policy {

using Integers = std::vector<std::int64_t>;
using Shape = Integers;

/// Some of a network's numbers, in row-major order.
struct Tensor {
  Shape shape;
  std::shared_ptr<const Cells> cells;
  bool is_integer = false;

  /// Why its shape could not be worked out, if so. It is then taken for a row, which is all that an
  /// activation or a dense layer needs to know.
  std::exception_ptr unknown_shape{};

  std::int64_t rank() const { return std::ssize(shape); }
  std::int64_t size() const { return std::ssize(*cells); }
  Cell operator[](std::int64_t index) const { return (*cells)[index]; }
};

/// What is wrong with an operator or a tensor, in words that follow its name.
class Fault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A fault that no exporter makes.
[[noreturn]] inline void malformed(const std::string& fault) {
  throw Fault(fault + "; export the model again");
}

inline constexpr std::int64_t kMostNumbers = 100'000'000;

/// Throws a Fault for a shape that no tensor may have, so that no index can overflow.
std::int64_t size_of(std::span<const std::int64_t> shape);

/// From one entry to the next along each axis.
Integers strides_of(const Shape& shape);

/// The shape that both stretch to by NumPy's rule. Throws a Fault.
Shape broadcast_shape(const Shape& a, const Shape& b);

/// Counts a negative axis from the back. Throws a Fault.
std::int64_t axis_among(std::int64_t rank, std::int64_t axis);

/// A flag for each axis. Throws a Fault, also for an axis that is listed twice.
std::vector<bool> axes_among(std::int64_t rank, const Integers& axes);

/// Such as `[1, 3]`.
std::string list_text(const Integers& list);

}  // namespace calf::agents::policy
