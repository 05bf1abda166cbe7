#include "core/control/problem/linear.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

namespace calf {
namespace {

using Matrix = Eigen::MatrixXd;
using Column = Eigen::VectorXd;
using Eigen::Index;

/// The task in coordinates z: errors in tolerances, and then actions in halves of their ranges.
class Scaled {
 public:
  Scaled(const Task& task, const Scales& scales)
      : n(std::ssize(task.model().info().states)),
        m(std::ssize(task.model().info().actions)),
        size(n + m),
        low(Column::Constant(n + m, -kInfinity)),
        high(-low),
        task_(task),
        motion_(task) {
    for (Index i = 0; i < n; ++i) size[i] = scales.tolerance[i];
    for (Index a = 0; a < m; ++a) {
      const ActionVariable& action = task.model().info().actions[a];
      size[n + a] = (action.high - action.low) / 2;
      low[n + a] = action.low / size[n + a];
      high[n + a] = action.high / size[n + a];
    }
  }

  Column pack(In error, In action) const {
    Column z(n + m);
    for (Index i = 0; i < n + m; ++i) z[i] = (i < n ? error[i] : action[i - n]) / size[i];
    return z;
  }

  Vector unpack(const Column& z, Index first, Index count) const {
    Vector part(static_cast<std::size_t>(count));
    for (Index i = 0; i < count; ++i) part[i] = z[first + i] * size[first + i];
    return part;
  }

  /// The error's change over a sample: exactly, or at its rate at the start.
  Column change(const Column& z, bool exactly) const {
    Vector state(static_cast<std::size_t>(n));
    task_.state_at(unpack(z, 0, n), state);
    Vector moved = state;
    if (exactly) {
      motion_.advance(moved, unpack(z, n, m));
      add_scaled(moved, -1, state);
    } else {
      task_.model().dynamics(state, unpack(z, n, m), moved);
      scale(moved, task_.sampling_time());
    }
    Column change(n);
    for (Index i = 0; i < n; ++i) {
      change[i] = dot(task_.error_matrix().subspan(i * n, n), moved) / size[i];
    }
    return change;
  }

  Matrix jacobian(const Column& z, bool exactly) const {
    Matrix jacobian(n, n + m);
    for (Index j = 0; j < n + m; ++j) {
      const double step = j < n ? 1e-3 : 1e-5;
      Column moved = z;
      moved[j] = z[j] + step;
      const Column above = change(moved, exactly);
      moved[j] = z[j] - step;
      jacobian.col(j) = (above - change(moved, exactly)) / (2 * step);
    }
    return jacobian;
  }

  Index n;
  Index m;
  Column size;
  Column low;
  Column high;

 private:
  const Task& task_;
  Motion motion_;
};

Matrix times(const Matrix& left, const Matrix& right) {
  return left.lazyProduct(right);
}

Matrix solved(const Matrix& matrix, const Matrix& right) {
  return matrix.partialPivLu().solve(right);
}

/// The least step, each coordinate measured by its `freedom`, that undoes the drift.
Column least_step(Matrix jacobian, Column drift, const Column& freedom) {
  for (Index j = 0; j < jacobian.cols(); ++j) jacobian.col(j) *= freedom[j];
  for (Index i = 0; i < jacobian.rows(); ++i) {
    const double length = jacobian.row(i).norm();
    jacobian.row(i) *= length > 0 ? 1 / length : 0;
    drift[i] *= length > 0 ? 1 / length : 0;
  }
  Matrix gram = times(jacobian, jacobian.transpose());
  gram.diagonal().array() += 1e-10;
  return -freedom.cwiseProduct(times(jacobian.transpose(), solved(gram, drift)).col(0));
}

/// Gauss–Newton on the drift, within the action's limits.
Column settle(const Scaled& scaled, Column z, double error_freedom) {
  for (int iteration = 0; iteration < 40; ++iteration) {
    const Column drift = scaled.change(z, false);
    if (drift.norm() == 0) break;
    const Matrix jacobian = scaled.jacobian(z, false);
    Column freedom = Column::Ones(z.size());
    freedom.head(scaled.n).setConstant(error_freedom);
    Column step = least_step(jacobian, drift, freedom);
    for (Index j = scaled.n; j < z.size(); ++j) {
      if (step[j] > 0 ? z[j] < scaled.high[j] : z[j] > scaled.low[j]) continue;
      freedom[j] = 0;
      step = least_step(jacobian, drift, freedom);
    }
    if (!step.allFinite()) break;
    z = (z + step).cwiseMax(scaled.low).cwiseMin(scaled.high);
    if (step.norm() < 1e-12) break;
  }
  return z;
}

bool is_still(const Scaled& scaled, const Column& z) {
  const Column reach = scaled.jacobian(z, false).cwiseAbs().rowwise().sum();
  return (scaled.change(z, false).array().abs() <= 1e-6 * reach.array()).all();
}

Eigen::VectorXcd eigenvalues(const Matrix& matrix) {
  return Eigen::EigenSolver<Matrix>(matrix, false).eigenvalues();
}

/// The discrete algebraic Riccati equation, by structure-preserving doubling.
Matrix riccati_solution(Matrix a, const Matrix& b, Matrix q, const Matrix& r) {
  Matrix g = times(b, solved(r, b.transpose()));
  for (int doubling = 0; doubling < 60; ++doubling) {
    const Matrix w = Matrix::Identity(a.rows(), a.rows()) + times(g, q);
    const Matrix w_a = solved(w, a);
    const Matrix growth = times(a.transpose(), times(q, w_a));
    g += times(a, times(solved(w, g), a.transpose()));
    q += growth;
    a = times(a, w_a);
    if (!(growth.norm() > 1e-15 * q.norm())) break;
  }
  return (q + q.transpose()) / 2;
}

}  // namespace

Equilibrium find_equilibrium(const Task& task, const Scales& scales, In aim) {
  constexpr double kErrorFreedom = 0.05;  // Actions give way before the state does.
  const Scaled scaled(task, scales);
  Equilibrium first;
  // The least action is the natural one, but a thrust may have no slope at zero.
  for (const double share : {0.0, 0.5, 0.8, 0.2}) {
    Vector guess(task.model().action_size());
    for (std::size_t a = 0; a < guess.size(); ++a) {
      const ActionVariable& limits = task.model().info().actions[a];
      guess[a] = share == 0 ? std::clamp(0.0, limits.low, limits.high)
                            : std::lerp(limits.low, limits.high, share);
    }
    const Column held = settle(scaled, scaled.pack(aim, guess), 0);
    const Column rest = is_still(scaled, held) ? held : settle(scaled, held, kErrorFreedom);
    Equilibrium found{scaled.unpack(held, scaled.n, scaled.m), scaled.unpack(rest, 0, scaled.n),
                      scaled.unpack(rest, scaled.n, scaled.m)};
    found.is_found = is_still(scaled, rest) && task.model().arrived(found.error);
    if (found.is_found) return found;
    if (share == 0) first = found;
  }
  return first;
}

std::optional<LinearPolicy> derive_lqr(const Task& task, const Scales& scales,
                                       const Equilibrium& equilibrium) {
  // A free action would give a policy that saturates at once, and works in a tiny region.
  constexpr double kTolerancesAtFullAction = 4;
  constexpr double kLeastShareOfThat = 1e-4;
  const Scaled scaled(task, scales);
  const Index n = scaled.n;
  const Index m = scaled.m;
  const Matrix jacobian = scaled.jacobian(scaled.pack(equilibrium.error, equilibrium.action), true);
  if (!jacobian.allFinite()) return std::nullopt;
  const Matrix a = Matrix::Identity(n, n) + jacobian.leftCols(n);
  const Matrix b = jacobian.rightCols(m);
  Matrix q = Matrix::Zero(n, n);
  Matrix r = Matrix::Zero(m, m);
  for (Index i = 0; i < n; ++i) {
    q(i, i) = scales.weights[i] * square(scaled.size[i]) / scales.tolerance_cost;
  }
  for (Index j = 0; j < m; ++j) {
    const double usual = square(kTolerancesAtFullAction);
    const double given =
        task.cost_weights()[n + j] * square(scaled.size[n + j]) / scales.tolerance_cost;
    r(j, j) = given > 0 ? std::max(given, kLeastShareOfThat * usual) : usual;
  }

  const Matrix p = riccati_solution(a, b, q, r);
  const Matrix b_p = times(b.transpose(), p);
  const Matrix gain = solved(r + times(b_p, b), times(b_p, a));
  if (!gain.allFinite() || eigenvalues(a - times(b, gain)).cwiseAbs().maxCoeff() > 1 - 1e-9) {
    return std::nullopt;
  }
  LinearPolicy policy{.hold = Numbers(equilibrium.action.begin(), equilibrium.action.end())};
  for (Index j = 0; j < m; ++j) {
    for (Index i = 0; i < n; ++i) {
      policy.gain.push_back(gain(j, i) * scaled.size[n + j] / scaled.size[i]);
      policy.hold[j] += policy.gain.back() * equilibrium.error[i];
    }
  }
  const double sample_cost = task.sampling_time() * scales.tolerance_cost;
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < n; ++j) {
      policy.value.push_back(sample_cost * p(i, j) / (scaled.size[i] * scaled.size[j]));
    }
  }
  return policy;
}

Modes modes_at(const Model& model, const Scales& scales, In state, In action) {
  const std::size_t n = state.size();
  Vector rate(n);
  SquareBuffer by_state;
  SquareBuffer by_action;
  model.linearize(state, action, rate, {by_state.data(), n * n},
                  {by_action.data(), n * action.size()});
  const Index size = std::ssize(state);
  Matrix balanced(size, size);
  for (Index i = 0; i < size; ++i) {
    for (Index j = 0; j < size; ++j) {
      balanced(i, j) =
          by_state[i * size + j] * scales.state_tolerance[j] / scales.state_tolerance[i];
    }
  }
  Modes modes;
  if (!balanced.allFinite()) return modes;
  for (const std::complex<double>& value : eigenvalues(balanced)) {
    modes.fastest = std::fmax(modes.fastest, std::abs(value));
    if (value.real() > -std::abs(value) / 2) {
      modes.unstable_rate = std::fmax(modes.unstable_rate, std::abs(value));
    }
  }
  return modes;
}

}  // namespace calf
