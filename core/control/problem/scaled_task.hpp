// For the .cpp files of this folder, which alone see Eigen.
#pragma once

#include <Eigen/LU>

#include "core/control/problem/linear.hpp"

namespace calf::scaled {

using Matrix = Eigen::MatrixXd;
using Column = Eigen::VectorXd;
using Eigen::Index;

inline Matrix times(const Matrix& left, const Matrix& right) {
  return left.lazyProduct(right);
}

inline Matrix solved(const Matrix& matrix, const Matrix& right) {
  return matrix.partialPivLu().solve(right);
}

/// The task in coordinates z: errors in tolerances, and then actions in halves of their ranges.
class ScaledTask {
 public:
  ScaledTask(const Task& task, const Scales& scales)
      : n(std::ssize(task.model().info().states)),
        m(std::ssize(task.model().info().actions)),
        size(n + m),
        task_(task),
        scales_(scales),
        motion_(task) {
    for (Index i = 0; i < n; ++i) size[i] = scales.tolerance[i];
    for (Index a = 0; a < m; ++a) {
      const ActionVariable& action = task.model().info().actions[a];
      size[n + a] = (action.high - action.low) / 2;
    }
  }

  Column pack(In error, In action) const {
    Column z(n + m);
    for (Index i = 0; i < n + m; ++i) z[i] = (i < n ? error[i] : action[i - n]) / size[i];
    return z;
  }

  Vector error_at(const Column& z) const { return unpack(z, 0, n); }
  Vector action_at(const Column& z) const { return unpack(z, n, m); }
  Vector state_at(const Column& z) const {
    Vector state(static_cast<std::size_t>(n));
    task_.state_at(error_at(z), state);
    return state;
  }

  /// The error's change over a sample: exactly, or at its rate at the start. That of an ignored
  /// state counts as zero.
  Column change(const Column& z, bool exactly) const {
    const Vector state = state_at(z);
    Vector moved = state;
    if (exactly) {
      motion_.advance(moved, action_at(z));
      add_scaled(moved, -1, state);
    } else {
      task_.model().dynamics(state, action_at(z), moved);
      scale(moved, task_.sampling_time());
    }
    for (Index i = 0; i < n; ++i) {
      if (scales_.is_ignored[i]) moved[i] = 0;
    }
    Column change(n);
    for (Index i = 0; i < n; ++i) {
      change[i] = dot(task_.error_matrix().subspan(i * n, n), moved) / size[i];
    }
    return change;
  }

  /// Of a function of z, by central differences.
  template <class Function>
  Matrix jacobian(const Column& z, const Function& function) const {
    Matrix jacobian;
    for (Index j = 0; j < n + m; ++j) {
      const double step = j < n ? 1e-3 : 1e-5;
      Column moved = z;
      moved[j] = z[j] + step;
      const Column above = function(moved);
      moved[j] = z[j] - step;
      if (j == 0) jacobian.resize(above.size(), n + m);
      jacobian.col(j) = (above - function(moved)) / (2 * step);
    }
    return jacobian;
  }

  Index n;
  Index m;
  Column size;

 private:
  Vector unpack(const Column& z, Index first, Index count) const {
    Vector part(static_cast<std::size_t>(count));
    for (Index i = 0; i < count; ++i) part[i] = z[first + i] * size[first + i];
    return part;
  }

  const Task& task_;
  const Scales& scales_;
  Motion motion_;
};

}  // namespace calf::scaled
