#include "plugins/agents/common/numerics/ceres_solvers.hpp"

#include <ceres/cost_function.h>
#include <ceres/gradient_problem.h>
#include <ceres/gradient_problem_solver.h>
#include <ceres/manifold.h>
#include <ceres/normal_prior.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

#include <Eigen/Cholesky>

namespace calf::agents {
namespace {

using Matrix = ceres::Matrix;  // Row-major, like our tables.
using Column = ceres::Vector;

void solve(ceres::Problem& problem, int iterations, double tolerance, double trust_radius) {
  ceres::Solver::Options options;
  options.linear_solver_type = ceres::DENSE_QR;
  options.logging_type = ceres::SILENT;
  options.max_num_iterations = iterations;
  options.function_tolerance = tolerance;
  options.initial_trust_region_radius = trust_radius;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
}

/// Ceres stalls on bounds, so an action is the middle of its range plus half of it times sin(p).
struct Squash {
  explicit Squash(const ActionVariable& limits)
      : middle((limits.low + limits.high) / 2), half((limits.high - limits.low) / 2) {}
  double action(double p) const { return middle + half * std::sin(p); }
  double slope(double p) const { return half * std::cos(p); }
  double parameter(double action) const {
    return std::asin(std::clamp((action - middle) / half, -0.9995, 0.9995));
  }
  double middle;
  double half;
};

/// Residuals whose half square is the plan's cost, and whose Gauss–Newton model is its expansion.
/// Each term ½dᵀHd + gᵀd with H = LLᵀ gives the residuals L⁻¹g, and the last one takes what is
/// left.
class PlanResiduals : public ceres::CostFunction {
 public:
  PlanResiduals(const Objective& objective, Plan& plan, Expansion& expansion)
      : objective_(objective),
        plan_(plan),
        expansion_(expansion),
        n_(static_cast<int>(objective.task().states())),
        m_(static_cast<int>(objective.task().actions())),
        stages_(static_cast<int>(plan.stages())) {
    objective.expand(plan, expansion);
    set_num_residuals(stages_ * (n_ + 2 * m_ + static_cast<int>(expansion.rows)) + 1);
    mutable_parameter_block_sizes()->push_back(stages_ * m_);
  }

  double roll_out(const double* parameters) const {
    for (int i = 0; i < stages_ * m_; ++i)
      plan_.action(i / m_)[i % m_] = squash(i).action(parameters[i]);
    return objective_.roll_out(plan_);
  }

  Squash squash(int index) const { return Squash(objective_.task().limits(index % m_)); }

  bool Evaluate(double const* const* parameters, double* residuals,
                double** jacobians) const override {
    const double cost = roll_out(parameters[0]);
    auto residual = Column::Map(residuals, num_residuals());
    residual.setZero();
    if (jacobians && jacobians[0]) {
      auto jacobian = Matrix::Map(jacobians[0], num_residuals(), Eigen::Index{stages_} * m_);
      linearize(parameters[0], residual, jacobian);
    }
    residual.tail<1>()[0] = std::sqrt(std::max(0.0, 2 * cost - residual.squaredNorm()));
    return residual.allFinite();
  }

 private:
  void linearize(const double* parameters, Column::MapType residual,
                 Matrix::MapType jacobian) const {
    const auto table = [](const Numbers& all, int stage, Eigen::Index rows, Eigen::Index columns) {
      return Matrix::Map(all.data() + stage * rows * columns, rows, columns);
    };
    objective_.expand(plan_, expansion_);
    const auto rows = static_cast<int>(expansion_.rows);
    jacobian.setZero();
    Matrix sensitivity = Matrix::Zero(n_, jacobian.cols());
    for (int stage = 0; stage < stages_; ++stage) {
      const Eigen::Index first = Eigen::Index{stage} * (n_ + 2 * m_ + rows);
      for (int k = 0; k < rows; ++k) {
        const ConstraintRow& entry = expansion_.row_table[stage * rows + k];
        const double violation =
            entry.value - std::clamp(entry.value, entry.bounds.low, entry.bounds.high);
        if (violation == 0 || entry.stiffness == kInfinity) continue;
        const double root = std::sqrt(entry.stiffness);
        const auto slope = table(expansion_.row_slopes, stage * rows + k, 1, n_ + m_);
        const Eigen::Index line = first + n_ + 2 * Eigen::Index{m_} + k;
        residual[line] = root * violation;
        for (int i = 0; i < n_; ++i) jacobian.row(line) += root * slope(0, i) * sensitivity.row(i);
        for (int i = stage * m_; i < (stage + 1) * m_; ++i) {
          jacobian(line, i) += root * slope(0, n_ + i % m_) * squash(i).slope(parameters[i]);
        }
      }
      sensitivity = table(expansion_.by_state, stage, n_, n_).lazyProduct(sensitivity).eval();
      for (int a = 0; a < m_; ++a) {
        const int i = stage * m_ + a;
        const double slope = squash(i).slope(parameters[i]);
        const double root = std::sqrt(expansion_.action_curvature[i]);
        sensitivity.col(i) = slope * table(expansion_.by_action, stage, n_, m_).col(a);
        residual[first + n_ + a] = root > 0 ? expansion_.action_gradient[i] / root : 0;
        jacobian(first + n_ + a, i) = root * slope;
        // The sine's own curvature, which Gauss–Newton misses where an action is at its limit.
        jacobian(first + n_ + m_ + a, i) =
            std::sqrt(kSineCurvature * plan_.cost * plan_.length(stage) / plan_.samples()) *
            std::abs(std::sin(parameters[i]));
      }
      Matrix hessian = table(expansion_.state_hessian, stage + 1, n_, n_);
      const Column gradient = table(expansion_.state_gradient, stage + 1, n_, 1);
      hessian.diagonal().array() += 1e-9 * hessian.trace() + 1e-100;
      const Eigen::LLT<Matrix> factor(hessian);
      residual.segment(first, n_) = factor.matrixL().solve(gradient);
      jacobian.middleRows(first, n_) = Matrix(factor.matrixU()).lazyProduct(sensitivity);
    }
  }

  static constexpr double kSineCurvature = 0.2;
  const Objective& objective_;
  Plan& plan_;
  Expansion& expansion_;
  int n_;
  int m_;
  int stages_;
};

class CeresPlanSolver : public PlanSolver {
 public:
  CeresPlanSolver(const PlanningTask& task, std::size_t capacity) : expansion_(task, capacity) {}

  void improve(const Objective& objective, Plan& plan, int iterations) override {
    if (!finite_positive(plan.cost)) return;
    Plan trial = plan;
    auto* residuals = new PlanResiduals(objective, trial, expansion_);  // The problem owns it.
    Numbers parameters;
    for (std::size_t stage = 0; stage < plan.stages(); ++stage) {
      trial.open_loop(stage);
      for (const double action : plan.action(stage)) {
        parameters.push_back(
            residuals->squash(static_cast<int>(parameters.size())).parameter(action));
      }
    }
    ceres::Problem problem;
    problem.AddResidualBlock(residuals, nullptr, parameters.data());
    // Ceres counts a rejected step as an iteration, where iLQR searches along its step.
    solve(problem, 2 * iterations, 1e-6, 5);
    if (residuals->roll_out(parameters.data()) < plan.cost) plan = trial;
  }

 private:
  Expansion expansion_;
};

class LossFunction : public ceres::FirstOrderFunction {
 public:
  LossFunction(const Loss& loss, std::size_t size) : loss_(loss), unused_gradient_(size) {}

  bool Evaluate(const double* parameters, double* cost, double* gradient) const override {
    const Out slope(gradient ? gradient : unused_gradient_.data(), unused_gradient_.size());
    *cost = loss_({parameters, slope.size()}, slope);
    return std::isfinite(*cost) && all_finite(slope);
  }
  int NumParameters() const override { return static_cast<int>(unused_gradient_.size()); }

 private:
  const Loss& loss_;
  mutable Numbers unused_gradient_;
};

}  // namespace

std::unique_ptr<PlanSolver> make_ceres_plan_solver(const PlanningTask& task, std::size_t capacity) {
  return std::make_unique<CeresPlanSolver>(task, capacity);
}

void ceres_minimise_nonnegative(In gram, In moment, Out weights) {
  constexpr int kRounds = 50;
  const auto size = static_cast<Eigen::Index>(weights.size());
  const auto matrix = Matrix::Map(gram.data(), size, size);
  const auto target = Column::Map(moment.data(), size);
  auto solution = Column::Map(weights.data(), size);
  const Eigen::LLT<Matrix> factor(matrix);
  const Column unbounded = factor.solve(target);
  const Matrix root = factor.matrixU();
  if (factor.info() != Eigen::Success || !unbounded.allFinite()) return;

  // Ceres stalls on a bound, so each round holds the weights that press against theirs.
  for (int round = 0; round < kRounds; ++round) {
    const Column before = solution;
    const Column slope = matrix.lazyProduct(before) - target;
    ceres::Problem problem;
    problem.AddResidualBlock(new ceres::NormalPrior(root, unbounded), nullptr, weights.data());
    std::vector<int> held;
    for (int i = 0; i < size; ++i) {
      problem.SetParameterLowerBound(weights.data(), i, 0);
      if (before[i] <= 0 && slope[i] >= 0) held.push_back(i);
    }
    if (std::ssize(held) == size) return;
    problem.SetManifold(weights.data(), new ceres::SubsetManifold(static_cast<int>(size), held));
    solve(problem, 10, 1e-10, 1e4);
    if ((solution - before).norm() <= 1e-6 * before.norm()) return;
  }
}

void ceres_minimise(const Loss& loss, Out weights, int iterations) {
  const ceres::GradientProblem problem(new LossFunction(loss, weights.size()));
  ceres::GradientProblemSolver::Options options;
  options.logging_type = ceres::SILENT;
  options.max_num_iterations = iterations;
  options.max_lbfgs_rank = std::max(1, iterations);
  options.function_tolerance = 1e-10;
  ceres::GradientProblemSolver::Summary summary;
  ceres::Solve(options, problem, weights.data(), &summary);
}

}  // namespace calf::agents
