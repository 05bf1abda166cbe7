#include <numeric>

#include "plugins/agents/policy/operators.hpp"

namespace calf::agents::policy {
namespace {

/// The product of the lengths of the axes from `first` up to, but without, `last`.
std::int64_t size_between(const Tensor& x, std::int64_t first, std::int64_t last) {
  return size_of(std::span(x.shape).subspan(first, last - first));
}

Tensor with_shape(Tensor x, Shape shape) {
  if (size_of(shape) != x.size())
    malformed("cannot turn the shape " + list_text(x.shape) + " into " + list_text(shape));
  x.shape = std::move(shape);
  return x;
}

/// Exporters work out a target shape with all manner of operators, as where PyTorch expands a
/// distribution's mean to the shape that it already has. On one observation such a step changes no
/// number, so the network may do without that shape until an operator counts axes.
Operator reshaping(Tensor (*reshape)(const Node& node, const Tensor& x)) {
  return single([=](const Node& node) {
    Tensor x = node.input(0);
    try {
      if (node.has_input(1)) node.input(1);
    } catch (const std::runtime_error&) {
      x.unknown_shape = std::current_exception();
    }
    return x.unknown_shape ? with_shape(x, {1, x.size()}) : reshape(node, x);
  });
}

Tensor reshape(const Node& node, const Tensor& x) {
  Shape shape = node.required_integers("shape", 1);
  if (node.integer("allowzero", 0) == 0) {
    for (std::int64_t axis = 0; axis < std::min(std::ssize(shape), x.rank()); ++axis) {
      if (shape[axis] == 0) shape[axis] = x.shape[axis];
    }
  }
  if (const auto open = std::ranges::find(shape, -1); open != shape.end()) {
    *open = 1;
    const std::int64_t others = size_of(shape);
    if (others > 0) *open = x.size() / others;
  }
  return with_shape(x, shape);
}

Tensor flatten(const Node& node, const Tensor& x) {
  std::int64_t axis = node.integer("axis", 1);
  if (axis != x.rank()) axis = axis_among(x.rank(), axis);
  return with_shape(x, {size_between(x, 0, axis), size_between(x, axis, x.rank())});
}

Tensor squeeze(const Node& node, const Tensor& x) {
  const Integers listed = node.integers("axes", 1).value_or(Integers());
  const std::vector<bool> axes = axes_among(x.rank(), listed);
  Shape shape;
  for (std::int64_t axis = 0; axis < x.rank(); ++axis) {
    if (listed.empty() ? x.shape[axis] != 1 : !axes[axis]) shape.push_back(x.shape[axis]);
  }
  return with_shape(x, shape);
}

Tensor unsqueeze(const Node& node, const Tensor& x) {
  const Integers axes = node.required_integers("axes", 1);
  Shape shape;
  auto length = x.shape.begin();
  for (const bool is_new : axes_among(x.rank() + std::ssize(axes), axes))
    shape.push_back(is_new ? 1 : *length++);
  return with_shape(x, shape);
}

Tensor expand(const Node& node, const Tensor& x) {
  return node.builder().broadcast(x, broadcast_shape(x.shape, node.required_integers("shape", 1)));
}

Tensor transpose(const Node& node) {
  const Tensor& x = node.shaped_input(0);
  Integers reversed(x.rank());
  std::iota(reversed.rbegin(), reversed.rend(), 0);
  return transposed(node.builder(), x, node.integers("perm").value_or(reversed));
}

/// Counts a negative index from the back, and then clamps it.
std::int64_t index_within(std::int64_t index, std::int64_t length, std::int64_t least,
                          std::int64_t most) {
  return std::min(std::max(index < 0 ? index + length : index, least), most);
}

Tensor shape_of(const Node& node) {
  const Tensor& x = node.shaped_input(0);
  const std::int64_t start = index_within(node.integer("start", 0), x.rank(), 0, x.rank());
  const std::int64_t end = index_within(node.integer("end", x.rank()), x.rank(), start, x.rank());
  return node.builder().constant({end - start},
                                 Numbers(x.shape.begin() + start, x.shape.begin() + end), true);
}

Tensor slice(const Node& node) {
  const Tensor& x = node.shaped_input(0);
  const Integers starts = node.required_integers("starts", 1);
  const Integers ends = node.required_integers("ends", 2);
  Integers leading(starts.size());
  std::iota(leading.begin(), leading.end(), 0);
  const Integers axes = node.integers("axes", 3).value_or(leading);
  const Integers steps = node.integers("steps", 4).value_or(Integers(starts.size(), 1));
  if (ends.size() != starts.size() || axes.size() != starts.size() || steps.size() != starts.size())
    malformed("needs as many ends, axes and steps as starts");
  axes_among(x.rank(), axes);

  Shape shape = x.shape;
  Integers strides = strides_of(shape);
  std::int64_t offset = 0;
  for (std::size_t i = 0; i < axes.size(); ++i) {
    if (steps[i] == 0) malformed("has a step of 0");
    const std::int64_t axis = axis_among(x.rank(), axes[i]);
    const std::int64_t length = shape[axis];
    const std::int64_t step = std::clamp(steps[i], -length - 1, length + 1);
    // Backwards, the first entry is at most the last one, and the end may lie before the first.
    const std::int64_t back = step < 0 ? 1 : 0;
    const std::int64_t start = index_within(starts[i], length, 0, length - back);
    const std::int64_t end = index_within(ends[i], length, -back, length - back);
    const std::int64_t distance = std::max<std::int64_t>(step < 0 ? start - end : end - start, 0);
    shape[axis] = (distance + std::abs(step) - 1) / std::abs(step);
    offset += start * strides[axis];
    strides[axis] *= step;
  }
  return node.builder().view(x, shape, offset, strides);
}

/// Unless the lengths are listed they are equal, but for the last, which takes what is left.
Integers split_lengths(const Node& node, std::int64_t whole) {
  const std::int64_t parts = node.output_count();
  Integers lengths = node.integers("split", 1).value_or(Integers());
  if (lengths.empty()) {
    lengths.assign(parts, (whole + parts - 1) / parts);
    if (node.has("num_outputs")) lengths.back() = whole - (parts - 1) * lengths.front();
  }
  const auto fits = [&](std::int64_t length) { return length >= 0 && length <= whole; };
  if (std::ssize(lengths) != parts || node.integer("num_outputs", parts) != parts ||
      !std::ranges::all_of(lengths, fits) || std::reduce(lengths.begin(), lengths.end()) != whole) {
    malformed("cannot split " + std::to_string(whole) + " numbers into " + list_text(lengths) +
              " for its " + std::to_string(parts) + " outputs");
  }
  return lengths;
}

std::vector<Tensor> split(const Node& node) {
  const Tensor& x = node.shaped_input(0);
  const std::int64_t axis = axis_among(x.rank(), node.integer("axis", 0));
  const Integers strides = strides_of(x.shape);
  std::vector<Tensor> parts;
  std::int64_t start = 0;
  for (const std::int64_t length : split_lengths(node, x.shape[axis])) {
    Shape shape = x.shape;
    shape[axis] = length;
    parts.push_back(node.builder().view(x, shape, start * strides[axis], strides));
    start += length;
  }
  return parts;
}

/// The entries of a tensor from `start` on along some axis.
struct Run {
  const Tensor* source;
  std::int64_t start;
  std::int64_t length;
};

/// Lays `runs` end to end along `axis`. Their sources have the shape of `like` but for that axis.
Tensor joined_along(NetworkBuilder& builder, Tensor like, std::int64_t axis,
                    std::vector<Run> runs) {
  std::erase_if(runs, [](const Run& run) { return run.length == 0; });
  like.shape[axis] = 0;
  for (const Run& run : runs) like.shape[axis] += run.length;
  const std::int64_t size = size_of(like.shape);
  builder.spend(size);
  const std::int64_t inner = size_between(like, axis + 1, like.rank());
  Cells cells;
  for (std::int64_t outer = 0; std::ssize(cells) < size; ++outer) {
    for (const auto& [source, start, length] : runs) {
      const auto first = source->cells->begin() + (outer * source->shape[axis] + start) * inner;
      cells.insert(cells.end(), first, first + length * inner);
    }
  }
  like.cells = std::make_shared<Cells>(std::move(cells));
  return like;
}

Tensor concat(const Node& node) {
  const Tensor& first = node.shaped_input(0);
  const std::int64_t axis = axis_among(first.rank(), node.integer("axis", 1));
  std::vector<Run> runs;
  for (int i = 0; i < node.input_count(); ++i) {
    const Tensor& part = node.shaped_input(i);
    Shape shape = part.shape;
    if (part.rank() == first.rank()) shape[axis] = first.shape[axis];
    if (shape != first.shape) {
      malformed("joins the shapes " + list_text(first.shape) + " and " + list_text(part.shape) +
                " along the axis " + std::to_string(axis));
    }
    runs.push_back({&part, 0, part.shape[axis]});
  }
  return joined_along(node.builder(), first, axis, std::move(runs));
}

Tensor gather(const Node& node) {
  const Tensor& x = node.shaped_input(0);
  const Tensor& indices = node.shaped_input(1);
  const std::int64_t axis = axis_among(x.rank(), node.integer("axis", 0));
  const std::int64_t length = x.shape[axis];
  std::vector<Run> runs;
  for (const std::int64_t index : node.integers_in(indices, "indices")) {
    if (index < -length || index >= length)
      malformed("takes the entry " + std::to_string(index) + " of " + std::to_string(length));
    runs.push_back({&x, index < 0 ? index + length : index, 1});
  }
  Shape shape = x.shape;
  shape.insert(shape.erase(shape.begin() + axis), indices.shape.begin(), indices.shape.end());
  return with_shape(joined_along(node.builder(), x, axis, std::move(runs)), shape);
}

}  // namespace

Tensor transposed(NetworkBuilder& builder, const Tensor& x, const Integers& order) {
  axes_among(x.rank(), order);
  if (std::ssize(order) != x.rank())
    malformed("cannot put the axes of " + list_text(x.shape) + " in the order " + list_text(order));
  const Integers own_strides = strides_of(x.shape);
  Shape shape;
  Integers strides;
  for (const std::int64_t axis : order) {
    shape.push_back(x.shape[axis_among(x.rank(), axis)]);
    strides.push_back(own_strides[axis_among(x.rank(), axis)]);
  }
  return builder.view(x, shape, 0, strides);
}

Operators layout_operators() {
  return {{"Concat", single(concat)},
          {"Constant", single(&Node::value)},
          {"Expand", reshaping(expand)},
          {"Flatten", reshaping(flatten)},
          {"Gather", single(gather)},
          {"Identity", single([](const Node& node) { return node.input(0); })},
          {"Reshape", reshaping(reshape)},
          {"Shape", single(shape_of)},
          {"Slice", single(slice)},
          {"Split", split},
          {"Squeeze", reshaping(squeeze)},
          {"Transpose", single(transpose)},
          {"Unsqueeze", reshaping(unsqueeze)}};
}

}  // namespace calf::agents::policy
