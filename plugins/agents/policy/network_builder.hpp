#pragma once

#include <unordered_map>

#include "plugins/agents/policy/tensor.hpp"

namespace calf::agents::policy {

/// Puts a Network together, and works out at once whatever does not depend on the observation.
///
/// A few bytes of a model can ask for any amount of memory or time, so each function throws a Fault
/// before the network outgrows the weights that its files hold.
class NetworkBuilder {
 public:
  /// Comes before all else.
  Tensor observation(Shape shape);

  /// `numbers` are as many as the shape has.
  Tensor constant(Shape shape, In numbers, bool is_integer = false);
  Tensor scalar(double number) { return constant({}, In(&number, 1)); }

  /// The entries of `source` at `offset` + Σ index·stride, for each index within `shape`.
  Tensor view(const Tensor& source, Shape shape, std::int64_t offset, const Integers& strides);

  /// Repeats `source` by NumPy's rule. Throws a Fault if it does not stretch to `shape`.
  Tensor broadcast(const Tensor& source, const Shape& shape);

  /// New cells, one after another, for an operation to fill. Each is constant until it is marked.
  Tensor results(Shape shape);
  void mark(Cell result, bool varies, const std::optional<Squashing>& squashing);

  /// Runs it now, and at every step unless all of its `results` are constant.
  void add(const Tensor& results, Network::Operation operation);

  /// Announces weights from a file, before they are read.
  void expect_weights(std::int64_t count);

  /// Announces work on that many numbers.
  void spend(std::int64_t count);

  bool varies(Cell cell) const { return varies_[cell]; }
  bool varies(const Tensor& tensor) const;
  double number(Cell cell) const { return network_.numbers[cell]; }
  Origin origin(Cell cell) const;

  Network finish(const Tensor& output) &&;

 private:
  Tensor new_cells(Shape shape);

  Network network_;
  std::vector<bool> varies_;
  std::unordered_map<Cell, Squashing> squashings_;
  std::int64_t weights_ = 0;
  std::int64_t results_ = 0;
  std::int64_t work_ = 0;
};

}  // namespace calf::agents::policy
