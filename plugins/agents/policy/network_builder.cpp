#include "plugins/agents/policy/network_builder.hpp"

#include <numeric>
#include <utility>

namespace calf::agents::policy {
namespace {

constexpr std::int64_t kMostResults = 1'000'000;

// A weight is stored, perhaps transposed or sliced, and multiplied by. The rest leaves room for
// layers that share their weights.
constexpr std::int64_t kWorkPerWeight = 8;
constexpr std::int64_t kFreeWork = 20'000'000;

[[noreturn]] void refuse_size(const std::string& excess) {
  throw Fault("makes the network too large, with " + excess +
              "; take a smaller one, exported for one observation");
}

}  // namespace

Tensor NetworkBuilder::new_cells(Shape shape) {
  const std::int64_t size = size_of(shape);
  spend(size);
  Cells cells(size);
  std::iota(cells.begin(), cells.end(), static_cast<Cell>(network_.numbers.size()));
  network_.numbers.resize(network_.numbers.size() + size);
  varies_.resize(network_.numbers.size());
  return {std::move(shape), std::make_shared<Cells>(std::move(cells))};
}

Tensor NetworkBuilder::observation(Shape shape) {
  Tensor tensor = new_cells(std::move(shape));
  varies_.assign(varies_.size(), true);
  return tensor;
}

Tensor NetworkBuilder::constant(Shape shape, In numbers, bool is_integer) {
  Tensor tensor = new_cells(std::move(shape));
  std::ranges::copy(numbers, network_.numbers.end() - tensor.size());
  tensor.is_integer = is_integer;
  return tensor;
}

Tensor NetworkBuilder::view(const Tensor& source, Shape shape, std::int64_t offset,
                            const Integers& strides) {
  const std::int64_t size = size_of(shape);
  spend(size);
  Cells cells(size);
  Integers index(shape.size());
  for (Cell& cell : cells) {
    cell = source[offset];
    for (std::size_t axis = shape.size(); axis-- > 0;) {
      offset += strides[axis];
      if (++index[axis] < shape[axis]) break;
      offset -= strides[axis] * std::exchange(index[axis], 0);
    }
  }
  return {std::move(shape), std::make_shared<Cells>(std::move(cells)), source.is_integer,
          source.unknown_shape};
}

Tensor NetworkBuilder::broadcast(const Tensor& source, const Shape& shape) {
  if (source.shape == shape) return source;
  if (broadcast_shape(source.shape, shape) != shape)
    malformed("cannot stretch the shape " + list_text(source.shape) + " to " + list_text(shape));
  Integers strides = strides_of(source.shape);
  for (std::int64_t axis = 0; axis < source.rank(); ++axis) {
    if (source.shape[axis] == 1) strides[axis] = 0;
  }
  strides.insert(strides.begin(), shape.size() - strides.size(), 0);
  return view(source, shape, 0, strides);
}

Tensor NetworkBuilder::results(Shape shape) {
  const std::int64_t size = size_of(shape);
  if (results_ + size > kMostResults) refuse_size("over a million activations");
  results_ += size;
  return new_cells(std::move(shape));
}

void NetworkBuilder::mark(Cell result, bool varies, const std::optional<Squashing>& squashing) {
  varies_[result] = varies;
  if (squashing) squashings_[result] = *squashing;
}

void NetworkBuilder::add(const Tensor& results, Network::Operation operation) {
  operation(network_.numbers);
  if (varies(results)) network_.operations.push_back(std::move(operation));
}

void NetworkBuilder::expect_weights(std::int64_t count) {
  if (weights_ + count > kMostNumbers) refuse_size("over 100 million weights");
  weights_ += count;
}

void NetworkBuilder::spend(std::int64_t count) {
  if (work_ + count > kFreeWork + kWorkPerWeight * weights_)
    refuse_size("far more work than it has weights");
  work_ += count;
}

bool NetworkBuilder::varies(const Tensor& tensor) const {
  return std::ranges::any_of(*tensor.cells, [&](Cell cell) { return varies(cell); });
}

Origin NetworkBuilder::origin(Cell cell) const {
  Origin origin;
  if (!varies(cell)) origin.constant = number(cell);
  const auto found = squashings_.find(cell);
  if (found != squashings_.end()) origin.squashing = found->second;
  return origin;
}

Network NetworkBuilder::finish(const Tensor& output) && {
  network_.output = *output.cells;
  // A longer output fits no environment.
  for (std::size_t i = 0; i < std::min(network_.output.size(), kMaxDimension); ++i)
    network_.output_origins.push_back(origin(network_.output[i]));
  return std::move(network_);
}

}  // namespace calf::agents::policy
