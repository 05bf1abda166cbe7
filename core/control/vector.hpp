#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include <calf/plugin.hpp>

namespace calf {

/// A state, an error or an action by value, with no heap behind it.
class Vector {
 public:
  Vector() = default;
  explicit Vector(std::size_t size) : size_(size) { std::fill_n(values_.begin(), size, 0.0); }
  explicit Vector(In values) : size_(values.size()) { std::ranges::copy(values, values_.begin()); }
  Vector(In first, In second) : size_(first.size() + second.size()) {
    std::ranges::copy(second, std::ranges::copy(first, values_.begin()).out);
  }

  std::size_t size() const { return size_; }
  double* begin() { return values_.data(); }
  double* end() { return values_.data() + size_; }
  const double* begin() const { return values_.data(); }
  const double* end() const { return values_.data() + size_; }
  double& operator[](std::size_t i) { return values_[i]; }
  double operator[](std::size_t i) const { return values_[i]; }

 private:
  std::size_t size_ = 0;
  std::array<double, kMaxDimension> values_;
};

/// Room for a Jacobian or a Hessian.
using SquareBuffer = std::array<double, kMaxDimension * kMaxDimension>;

inline double square(double number) {
  return number * number;
}

inline double dot(In a, In b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += a[i] * b[i];
  return sum;
}

inline double norm(In vector) {
  return std::sqrt(dot(vector, vector));
}

inline double squared_distance(In a, In b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += square(a[i] - b[i]);
  return sum;
}

/// to += factor·from
inline void add_scaled(Out to, double factor, In from) {
  for (std::size_t i = 0; i < to.size(); ++i) to[i] += factor * from[i];
}

inline void scale(Out vector, double factor) {
  for (double& entry : vector) entry *= factor;
}

/// matrix += factor·vector·vectorᵀ
inline void add_outer(Out matrix, double factor, In vector) {
  for (std::size_t i = 0; i < vector.size(); ++i) {
    add_scaled(matrix.subspan(i * vector.size(), vector.size()), factor * vector[i], vector);
  }
}

inline bool all_finite(In vector) {
  return std::ranges::all_of(vector, [](double entry) { return std::isfinite(entry); });
}

inline bool same_bits(In a, In b) {
  return std::ranges::equal(a, b, [](double one, double other) {
    return std::bit_cast<std::uint64_t>(one) == std::bit_cast<std::uint64_t>(other);
  });
}

inline bool finite_positive(double number) {
  return number > 0 && number < kInfinity;
}

/// Row `index` of a table whose rows have `width` entries.
template <class Table>
auto row(Table& table, std::size_t index, std::size_t width) {
  return std::span(table.data() + index * width, width);
}

}  // namespace calf
