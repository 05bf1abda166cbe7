#include "core/control/problem/linear.hpp"

#include <Eigen/Eigenvalues>

#include "core/control/problem/scaled_task.hpp"

namespace calf {
namespace {

using namespace scaled;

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

/// z⁺ = Az + Bu, at the cost zᵀQz + uᵀRu.
struct LinearProblem {
  Matrix a;
  Matrix b;
  Matrix q;
  Matrix r;
};

struct Regulator {
  Matrix value;
  Matrix gain;
  double slowest = 0;  ///< The size of the closed loop's largest eigenvalue.
};

std::optional<Regulator> regulator_for(const LinearProblem& problem) {
  const auto& [a, b, q, r] = problem;
  Regulator found;
  found.value = riccati_solution(a, b, q, r);
  const Matrix b_p = times(b.transpose(), found.value);
  found.gain = solved(r + times(b_p, b), times(b_p, a));
  if (!found.gain.allFinite()) return std::nullopt;
  found.slowest = eigenvalues(a - times(b, found.gain)).cwiseAbs().maxCoeff();
  if (found.slowest > 1 - 1e-9) return std::nullopt;
  return found;
}

/// Orthonormal columns that span B, AB, A²B and so on.
Matrix controllable_basis(const Matrix& a, const Matrix& b) {
  constexpr double kNoise = 1e-7;  // Of finite differences.
  Matrix basis(a.rows(), 0);
  const auto add = [&](Column direction, double size) {
    for (int pass = 0; pass < 2; ++pass) {
      direction -= times(basis, times(basis.transpose(), direction));
    }
    if (!(direction.norm() > kNoise * size)) return;
    basis.conservativeResize(Eigen::NoChange, basis.cols() + 1);
    basis.rightCols(1) = direction.normalized();
  };
  const Matrix change = a - Matrix::Identity(a.rows(), a.rows());
  for (Index j = 0; j < b.cols(); ++j) add(b.col(j), b.norm());
  for (Index j = 0; j < basis.cols(); ++j) add(times(change, basis.col(j)).col(0), change.norm());
  return basis;
}

/// Regulates the controllable part, and treats the rest as if it died out as fast as that does.
/// Then the gain still answers it, and the value stays positive definite.
std::optional<Regulator> partial_regulator_for(LinearProblem problem) {
  const auto& [a, b, q, r] = problem;
  const Matrix basis = controllable_basis(a, b);
  if (basis.cols() == 0) return std::nullopt;
  const Matrix into = basis.transpose();
  const std::optional<Regulator> part = regulator_for(
      {times(into, times(a, basis)), times(into, b), times(into, times(q, basis)), r});
  const Matrix others = Matrix::Identity(a.rows(), a.rows()) - times(basis, into);
  const Matrix uncontrolled = times(others, times(a, others));
  const double growth = eigenvalues(uncontrolled).cwiseAbs().maxCoeff();
  if (!part || growth > 1 + 1e-4) return std::nullopt;
  problem.a -= std::max(0.0, 1 - part->slowest / growth) * uncontrolled;
  return regulator_for(problem);
}

LinearProblem problem_at(const Task& task, const Scales& scales, const ScaledTask& scaled,
                         const Equilibrium& equilibrium) {
  // A free action would give a policy that saturates at once, and works in a tiny region.
  constexpr double kTolerancesAtFullAction = 4;
  constexpr double kLeastShareOfThat = 1e-4;
  const Index n = scaled.n;
  const Index m = scaled.m;
  const Matrix jacobian = scaled.jacobian(scaled.pack(equilibrium.error, equilibrium.action),
                                          [&](const Column& z) { return scaled.change(z, true); });
  LinearProblem problem{Matrix::Identity(n, n) + jacobian.leftCols(n), jacobian.rightCols(m),
                        Matrix::Zero(n, n), Matrix::Zero(m, m)};
  for (Index i = 0; i < n; ++i) {
    problem.q(i, i) = scales.weights[i] * square(scaled.size[i]) / scales.tolerance_cost;
    if (scales.is_ignored[i]) problem.a.col(i).setZero();
  }
  for (Index j = 0; j < m; ++j) {
    const double usual = square(kTolerancesAtFullAction);
    const double given =
        task.cost_weights()[n + j] * square(scaled.size[n + j]) / scales.tolerance_cost;
    problem.r(j, j) = given > 0 ? std::max(given, kLeastShareOfThat * usual) : usual;
  }
  return problem;
}

/// An action that rests at its limit can correct only one way, so the others do it if they can.
std::optional<Regulator> regulator_without_spent(LinearProblem problem,
                                                 const Equilibrium& equilibrium) {
  if (equilibrium.is_spent.none()) return std::nullopt;
  for (Index j = 0; j < problem.b.cols(); ++j) {
    if (equilibrium.is_spent[j]) problem.b.col(j).setZero();
  }
  return regulator_for(problem);
}

}  // namespace

std::optional<LinearPolicy> derive_lqr(const Task& task, const Scales& scales,
                                       const Equilibrium& equilibrium, Reach reach) {
  const ScaledTask scaled(task, scales);
  const Index n = scaled.n;
  const Index m = scaled.m;
  const LinearProblem problem = problem_at(task, scales, scaled, equilibrium);
  if (!problem.a.allFinite() || !problem.b.allFinite()) return std::nullopt;
  std::optional<Regulator> found = regulator_without_spent(problem, equilibrium);
  if (!found) found = regulator_for(problem);
  if (!found && reach == Reach::controllable_part) found = partial_regulator_for(problem);
  if (!found) return std::nullopt;

  LinearPolicy policy{.hold = Numbers(equilibrium.action.begin(), equilibrium.action.end())};
  for (Index j = 0; j < m; ++j) {
    for (Index i = 0; i < n; ++i) {
      policy.gain.push_back(found->gain(j, i) * scaled.size[n + j] / scaled.size[i]);
      policy.hold[j] += policy.gain.back() * equilibrium.error[i];
    }
  }
  const double sample_cost = task.sampling_time() * scales.tolerance_cost;
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < n; ++j) {
      policy.value.push_back(sample_cost * found->value(i, j) / (scaled.size[i] * scaled.size[j]));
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
