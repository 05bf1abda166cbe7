// The quadratic programme of one stage. `M` is its size, or 0 if only `size` knows that.
#pragma once

#include "core/control/vector.hpp"

namespace calf {

template <std::size_t M>
class BoxQp {
 public:
  static constexpr std::size_t kRoom = M > 0 ? M : kMaxDimension;
  using Column = std::array<double, kRoom>;

  explicit BoxQp(std::size_t actions) : size_(actions) {}

  std::size_t size() const { return M > 0 ? M : size_; }

  /// Minimises ½sᵀHs + gᵀs with no bounds.
  void minimise() {
    free_.fill(true);
    invert_free();
    for (std::size_t i = 0; i < size(); ++i) {
      step[i] = 0;
      for (std::size_t j = 0; j < size(); ++j) step[i] -= inverse[i][j] * gradient[j];
    }
  }

  /// Minimises it over low ≤ s ≤ high, a box that holds zero, by an active set.
  void minimise(const Column& low, const Column& high) {
    for (std::size_t i = 0; i < size(); ++i) {
      step[i] = 0;
      free_[i] = gradient[i] > 0 ? low[i] < 0 : high[i] > 0;
    }
    for (std::size_t round = 0; round <= 4 * size(); ++round) {
      invert_free();
      if (descend(low, high) && !release(low)) return;
    }
    invert_free();
  }

  std::array<Column, kRoom> hessian;
  Column gradient;
  Column step;
  std::array<Column, kRoom> inverse;  ///< H⁻¹ on the components that end up free, and else zero.

 private:
  double slope(std::size_t i) const {
    double sum = gradient[i];
    for (std::size_t j = 0; j < size(); ++j) sum += hessian[i][j] * step[j];
    return sum;
  }

  /// Gauss–Jordan, which needs no pivoting on a positive definite matrix.
  void invert_free() {
    for (std::size_t i = 0; i < size(); ++i) {
      for (std::size_t j = 0; j < size(); ++j) {
        inverse[i][j] = free_[i] && free_[j] ? hessian[i][j] : 0;
      }
    }
    for (std::size_t k = 0; k < size(); ++k) {
      if (!free_[k]) continue;
      const double pivot = 1 / inverse[k][k];
      inverse[k][k] = 1;
      for (std::size_t j = 0; j < size(); ++j) inverse[k][j] *= pivot;
      for (std::size_t i = 0; i < size(); ++i) {
        if (i == k) continue;
        const double factor = inverse[i][k];
        inverse[i][k] = 0;
        for (std::size_t j = 0; j < size(); ++j) inverse[i][j] -= factor * inverse[k][j];
      }
    }
  }

  /// A Newton step on the free components. False if a bound cut it short, which then holds.
  bool descend(const Column& low, const Column& high) {
    Column slopes;
    Column change;
    for (std::size_t i = 0; i < size(); ++i) slopes[i] = slope(i);
    double share = 1;
    std::size_t blocked = size();
    for (std::size_t i = 0; i < size(); ++i) {
      change[i] = 0;
      for (std::size_t j = 0; j < size(); ++j) change[i] -= inverse[i][j] * slopes[j];
      const double room = (change[i] > 0 ? high[i] : low[i]) - step[i];
      if (std::abs(room) < share * std::abs(change[i])) {
        share = room / change[i];
        blocked = i;
      }
    }
    for (std::size_t i = 0; i < size(); ++i) {
      step[i] += share * change[i];
      if (i != blocked) continue;
      step[i] = change[i] > 0 ? high[i] : low[i];
      free_[i] = false;
    }
    return blocked == size();
  }

  /// Frees a component that pulls away from its bound, if there is one.
  bool release(const Column& low) {
    for (std::size_t i = 0; i < size(); ++i) {
      if (free_[i] || !(step[i] <= low[i] ? slope(i) < 0 : slope(i) > 0)) continue;
      free_[i] = true;
      return true;
    }
    return false;
  }

  std::size_t size_;
  std::array<bool, kRoom> free_;
};

}  // namespace calf
