#pragma once

#include "core/control/planning/box_qp.hpp"
#include "core/control/problem/action_set.hpp"

namespace calf {

/// Solves a stage's quadratic programme within a whole ActionSet, by an active set. It leaves the
/// step in `qp`, and H⁻¹ along the limits that bind.
template <std::size_t M>
class CoupledQp {
 public:
  CoupledQp(BoxQp<M>& qp, const ActionSet& set, In action) : qp_(qp), set_(set), action_(action) {}

  void minimise() {
    qp_.minimise();
    free_inverse_ = qp_.inverse;
    std::fill_n(qp_.step.begin(), qp_.size(), 0);
    for (std::size_t round = 0; round <= 2 * limits(); ++round) {
      if (descend() && !release()) break;
    }
    project(active_count_);
  }

 private:
  using Column = typename BoxQp<M>::Column;
  static constexpr double kDependent = 1e-9;

  std::size_t limits() const { return 2 * qp_.size() + set_.couplings(); }

  /// Limit `index` is normal·action ≤ bound. Returns the bound.
  double limit(std::size_t index, Column& normal) const {
    std::fill_n(normal.begin(), qp_.size(), 0);
    if (index >= 2 * qp_.size()) {
      std::ranges::copy(set_.coupling(index - 2 * qp_.size()), normal.begin());
      return 1;
    }
    const ActionVariable& box = set_.box()[index / 2];
    normal[index / 2] = index % 2 == 0 ? 1 : -1;
    return index % 2 == 0 ? box.high : -box.low;
  }

  double inner(const Column& a, const Column& b) const {
    return dot({a.data(), qp_.size()}, {b.data(), qp_.size()});
  }

  Column times(const auto& matrix, const Column& column) const {
    Column product{};
    for (std::size_t i = 0; i < qp_.size(); ++i) product[i] = inner(matrix[i], column);
    return product;
  }

  /// Restricts H⁻¹ to the directions that keep every active limit but the one at `left_out`.
  void project(std::size_t left_out) {
    qp_.inverse = free_inverse_;
    Column normal{};
    for (std::size_t k = 0; k < active_count_; ++k) {
      if (k == left_out) continue;
      limit(active_[k], normal);
      const Column along = times(qp_.inverse, normal);
      const double size = inner(normal, along);
      for (std::size_t i = 0; i < qp_.size(); ++i) {
        for (std::size_t j = 0; j < qp_.size(); ++j) {
          const bool is_pinned = active_count_ == qp_.size() && left_out == active_count_;
          qp_.inverse[i][j] = is_pinned ? 0 : qp_.inverse[i][j] - along[i] * along[j] / size;
        }
      }
    }
  }

  Column newton_step(std::size_t left_out) {
    project(left_out);
    Column pull = times(qp_.hessian, qp_.step);
    for (std::size_t i = 0; i < qp_.size(); ++i) pull[i] = -pull[i] - qp_.gradient[i];
    return times(qp_.inverse, pull);
  }

  /// False if a limit cut the step short, which is then active.
  bool descend() {
    const Column change = newton_step(active_count_);
    double share = 1;
    std::size_t blocked = limits();
    Column normal{};
    for (std::size_t index = 0; index < limits(); ++index) {
      const double bound = limit(index, normal);
      const double room = std::max(
          0.0, bound - dot({normal.data(), qp_.size()}, action_) - inner(normal, qp_.step));
      const double use = inner(normal, change);
      if (!(room < share * use) || is_implied(normal)) continue;
      share = room / use;
      blocked = index;
    }
    for (std::size_t i = 0; i < qp_.size(); ++i) qp_.step[i] += share * change[i];
    if (blocked == limits()) return true;
    active_[active_count_++] = blocked;
    return false;
  }

  bool is_implied(const Column& normal) const {
    return !(inner(normal, times(qp_.inverse, normal)) >
             kDependent * inner(normal, times(free_inverse_, normal)));
  }

  /// Frees a limit that the step would rather leave, if there is one.
  bool release() {
    Column normal{};
    for (std::size_t k = 0; k < active_count_; ++k) {
      limit(active_[k], normal);
      if (!(inner(normal, newton_step(k)) < 0)) continue;
      active_[k] = active_[--active_count_];
      return true;
    }
    return false;
  }

  BoxQp<M>& qp_;
  const ActionSet& set_;
  In action_;
  std::array<Column, BoxQp<M>::kRoom> free_inverse_;
  std::array<std::size_t, BoxQp<M>::kRoom> active_{};
  std::size_t active_count_ = 0;
};

}  // namespace calf
