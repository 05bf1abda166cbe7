#include "plugins/agents/common/planning/riccati.hpp"

#include <Eigen/Cholesky>
#include <Eigen/LU>

namespace calf::agents {
namespace {

constexpr int most(int size) {
  return size == Eigen::Dynamic ? static_cast<int>(kMaxDimension) : size;
}

/// On the stack at any size. A row-major table maps onto it as its transpose.
template <int Rows, int Columns>
using Matrix = Eigen::Matrix<double, Rows, Columns, Eigen::ColMajor, most(Rows), most(Columns)>;

/// Minimises ½sᵀHs + gᵀs over low ≤ s ≤ high. Returns H⁻¹ on the components that end up free.
template <int M>
Matrix<M, M> minimise_in_box(const Matrix<M, M>& hessian, const Matrix<M, 1>& gradient,
                             const Matrix<M, 1>& low, const Matrix<M, 1>& high,
                             Matrix<M, 1>& step) {
  constexpr int kSweeps = 2;
  const Eigen::Index size = gradient.size();
  const Matrix<M, 1> compliance = hessian.diagonal().cwiseInverse();
  step.setZero(size);
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    for (Eigen::Index i = 0; i < size; ++i) {
      const double slope = gradient[i] + hessian.col(i).dot(step);
      step[i] = std::clamp(step[i] - slope * compliance[i], low[i], high[i]);
    }
  }

  // Coordinate descent has found which limits bind. A Newton step settles the rest.
  const Matrix<M, 1> free =
      (step.array() > low.array() && step.array() < high.array()).template cast<double>();
  Matrix<M, M> inverse = hessian.cwiseProduct(free * free.transpose());
  inverse.diagonal().array() += 1 - free.array();
  inverse = inverse.inverse().cwiseProduct(free * free.transpose()).eval();
  const Matrix<M, 1> slope = gradient + hessian.lazyProduct(step);
  const Matrix<M, 1> settled = step - inverse.lazyProduct(slope);
  if ((settled.array() >= low.array() && settled.array() <= high.array()).all()) step = settled;
  return inverse;
}

}  // namespace

Riccati::Riccati(const KnownSystem& system, std::size_t capacity)
    : system_(system),
      expansion_(system, capacity),
      steps_(capacity * system.actions()),
      costates_(capacity * system.states()) {}

double Riccati::solve(const Objective& objective, Plan& plan) {
  objective.expand(plan, expansion_);
  // Sizes known to the compiler are several times faster. Any others take the general path.
  if (system_.states() == 3 && system_.actions() == 2) return sweep<3, 2>(plan);
  return sweep<Eigen::Dynamic, Eigen::Dynamic>(plan);
}

template <int N, int M>
double Riccati::sweep(Plan& plan) {
  const auto n = static_cast<Eigen::Index>(system_.states());
  const auto m = static_cast<Eigen::Index>(system_.actions());
  const auto at = [](Numbers& table, std::size_t stage, Eigen::Index width) {
    return table.data() + stage * static_cast<std::size_t>(width);
  };
  Matrix<M, 1> low(m);
  Matrix<M, 1> high(m);
  for (Eigen::Index a = 0; a < m; ++a) {
    low[a] = system_.limits(a).low;
    high[a] = system_.limits(a).high;
  }
  // Levenberg–Marquardt damping, free of the units of the cost and of each action.
  int samples = 0;
  for (std::size_t stage = 0; stage < plan.stages(); ++stage) samples += plan.length(stage);
  const Matrix<M, 1> damping =
      (plan.damping * plan.cost / samples + 1e-100) * (high - low).cwiseAbs2().cwiseInverse();

  Matrix<N, 1> v_x = Matrix<N, 1>::Map(at(expansion_.state_gradient, plan.stages(), n), n);
  Matrix<N, N> v_xx = Matrix<N, N>::Map(at(expansion_.state_hessian, plan.stages(), n * n), n, n);
  double expected_fall = 0;
  for (std::size_t stage = plan.stages(); stage-- > 0;) {
    const auto a_t = Matrix<N, N>::Map(at(expansion_.by_state, stage, n * n), n, n);
    const auto b_t = Matrix<M, N>::Map(at(expansion_.by_action, stage, n * m), m, n);
    const auto action = Matrix<M, 1>::Map(plan.action(stage).data(), m);

    const Matrix<N, N> v_a = v_xx.lazyProduct(a_t.transpose());
    const Matrix<N, M> v_b = v_xx.lazyProduct(b_t.transpose());
    const Matrix<N, M> q_xu = a_t.lazyProduct(v_b);
    const Matrix<M, 1> q_u =
        Matrix<M, 1>::Map(at(expansion_.action_gradient, stage, m), m) + b_t.lazyProduct(v_x);
    Matrix<M, M> q_uu = b_t.lazyProduct(v_b);
    q_uu.diagonal() += Matrix<M, 1>::Map(at(expansion_.action_curvature, stage, m), m) +
                       plan.length(stage) * damping;

    Matrix<M, 1> step;
    const Matrix<M, M> inverse = minimise_in_box<M>(q_uu, q_u, low - action, high - action, step);
    const Matrix<N, M> gain_t = -q_xu.lazyProduct(inverse);
    expected_fall -= step.dot(q_u + q_uu.lazyProduct(step) / 2);

    const Matrix<N, 1> carried = a_t.lazyProduct(v_x) + q_xu.lazyProduct(step);
    v_x = Matrix<N, 1>::Map(at(expansion_.state_gradient, stage, n), n) + carried;
    const Matrix<N, N> curvature =
        Matrix<N, N>::Map(at(expansion_.state_hessian, stage, n * n), n, n) + a_t.lazyProduct(v_a) +
        gain_t.lazyProduct(q_xu.transpose());
    v_xx = (curvature + curvature.transpose()) / 2;

    Matrix<M, 1>::Map(at(steps_, stage, m), m) = step;
    Matrix<N, 1>::Map(at(costates_, stage, n), n) = v_x;
    Matrix<N, M>::Map(plan.gain(stage).data(), n, m) = gain_t;
  }
  if (!std::isfinite(expected_fall)) {
    for (std::size_t stage = 0; stage < plan.stages(); ++stage) plan.open_loop(stage);
    return 0;
  }
  return expected_fall;
}

}  // namespace calf::agents
