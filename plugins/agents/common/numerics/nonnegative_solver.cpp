#include "plugins/agents/common/numerics/nonnegative_solver.hpp"

#include <Eigen/Cholesky>

#include "plugins/agents/common/numerics/ceres_solvers.hpp"

namespace calf::agents {

NonnegativeSolver::NonnegativeSolver(std::size_t size, bool use_ceres)
    : use_ceres_(use_ceres), factor_(size * size), solution_(size) {
  free_.reserve(size);
}

void NonnegativeSolver::minimise(const QuadraticLoss& loss, Out weights) {
  if (use_ceres_) return ceres_minimise_nonnegative(loss.gram, loss.moment, weights);
  free_.clear();
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (weights[i] > 0) free_.push_back(i);
  }
  for (std::size_t round = 0; round < 4 * weights.size(); ++round) {
    if (!solve_free(loss)) return;
    if (move_towards_solution(weights) && !free_steepest(loss, weights)) return;
  }
}

/// The minimum over the free weights, with the others at zero.
bool NonnegativeSolver::solve_free(const QuadraticLoss& loss) {
  const std::size_t count = free_.size();
  for (std::size_t i = 0; i < count; ++i) {
    const In entries = row(loss.gram, free_[i], loss.moment.size());
    for (std::size_t j = 0; j < count; ++j) factor_[i * count + j] = entries[free_[j]];
    solution_[i] = loss.moment[free_[i]];
  }
  const auto size = static_cast<Eigen::Index>(count);
  auto matrix = Eigen::MatrixXd::Map(factor_.data(), size, size);
  auto solution = Eigen::VectorXd::Map(solution_.data(), size);
  const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>> cholesky(matrix);
  cholesky.solveInPlace(solution);
  return cholesky.info() == Eigen::Success && solution.allFinite();
}

/// Goes as far as the bounds allow. Returns whether that is all the way.
bool NonnegativeSolver::move_towards_solution(Out weights) {
  double share = 1;
  std::size_t blocking = free_.size();
  for (std::size_t i = 0; i < free_.size(); ++i) {
    const double now = weights[free_[i]];
    if (solution_[i] < 0 && now / (now - solution_[i]) < share) {
      share = now / (now - solution_[i]);
      blocking = i;
    }
  }
  for (std::size_t i = 0; i < free_.size(); ++i) {
    weights[free_[i]] = std::max(0.0, std::lerp(weights[free_[i]], solution_[i], share));
  }
  if (blocking == free_.size()) return true;
  weights[free_[blocking]] = 0;
  free_.erase(free_.begin() + static_cast<std::ptrdiff_t>(blocking));
  return false;
}

/// Frees the weight whose rise from zero would help most. Returns false at the optimum.
bool NonnegativeSolver::free_steepest(const QuadraticLoss& loss, In weights) {
  const std::size_t size = weights.size();
  double best_gain = 1e-14 * std::abs(dot(loss.moment, weights));
  std::size_t best = size;
  for (std::size_t i = 0; i < size; ++i) {
    if (std::ranges::find(free_, i) != free_.end()) continue;
    const double pull = loss.moment[i] - dot(row(loss.gram, i, size), weights);
    const double gain = pull * std::abs(pull) / loss.gram[i * size + i];
    if (gain > best_gain) {
      best_gain = gain;
      best = i;
    }
  }
  if (best < size) free_.push_back(best);
  return best < size;
}

}  // namespace calf::agents
