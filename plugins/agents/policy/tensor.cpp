#include "plugins/agents/policy/tensor.hpp"

#include "core/text/words.hpp"

namespace calf::agents::policy {

std::int64_t size_of(std::span<const std::int64_t> shape) {
  constexpr std::size_t kMostAxes = 32;
  if (shape.size() > kMostAxes) malformed("has over " + std::to_string(kMostAxes) + " axes");
  std::int64_t size = 1;
  std::int64_t extent = 1;  // An axis of length 0 must not hide the others.
  for (const std::int64_t length : shape) {
    if (length < 0) malformed("has an axis of length " + std::to_string(length));
    if (length > kMostNumbers / extent)
      throw Fault("has over 100 million numbers; take a smaller network");
    extent *= std::max<std::int64_t>(length, 1);
    size *= length;
  }
  return size;
}

Integers strides_of(const Shape& shape) {
  Integers strides(shape.size(), 1);
  for (std::size_t axis = shape.size(); axis-- > 1;)
    strides[axis - 1] = strides[axis] * shape[axis];
  return strides;
}

Shape broadcast_shape(const Shape& a, const Shape& b) {
  Shape shape = a.size() < b.size() ? b : a;
  const Shape& shorter = a.size() < b.size() ? a : b;
  auto length = shape.end() - std::ssize(shorter);
  for (const std::int64_t other : shorter) {
    if (*length == 1) *length = other;
    if (other != 1 && other != *length)
      malformed("joins the shapes " + list_text(a) + " and " + list_text(b));
    ++length;
  }
  return shape;
}

std::int64_t axis_among(std::int64_t rank, std::int64_t axis) {
  if (axis < -rank || axis >= rank) {
    malformed("names the axis " + std::to_string(axis) + " of a tensor that has " +
              std::to_string(rank));
  }
  return axis < 0 ? axis + rank : axis;
}

std::vector<bool> axes_among(std::int64_t rank, const Integers& axes) {
  std::vector<bool> listed(rank);
  for (const std::int64_t axis : axes) {
    if (listed[axis_among(rank, axis)]) malformed("names an axis twice in " + list_text(axes));
    listed[axis_among(rank, axis)] = true;
  }
  return listed;
}

std::string list_text(const Integers& list) {
  constexpr std::size_t kLongest = 60;
  std::string text;
  for (std::size_t i = 0; i < list.size() && text.size() <= kLongest; ++i)
    text += (i > 0 ? ", " : "") + std::to_string(list[i]);
  return "[" + excerpt(text, kLongest) + "]";
}

}  // namespace calf::agents::policy
