#pragma once

#include "core/control/vector.hpp"

namespace calf::agents {

/// The loss ½wᵀGw − bᵀw, as the normal equations of a least-squares fit.
struct QuadraticLoss {
  explicit QuadraticLoss(std::size_t size) : gram(size * size), moment(size) {}

  /// Adds ½·weight·(aᵀw − target)².
  void add(In a, double target, double weight) {
    add_outer(gram, weight, a);
    add_scaled(moment, weight * target, a);
  }

  /// Adds ½·weight·(wᵢ − target)².
  void hold(std::size_t i, double target, double weight) {
    gram[i * moment.size() + i] += weight;
    moment[i] += weight * target;
  }

  Numbers gram;
  Numbers moment;
};

/// Minimises a strictly convex QuadraticLoss over w ≥ 0, exactly, by the active-set method of
/// Lawson and Hanson. From the last sample's weights that takes one or two factorisations.
class NonnegativeSolver {
 public:
  NonnegativeSolver(std::size_t size, bool use_ceres);

  /// Starts from `weights`, and leaves them at a finite point that is no worse.
  void minimise(const QuadraticLoss& loss, Out weights);

 private:
  bool solve_free(const QuadraticLoss& loss);
  bool move_towards_solution(Out weights);
  bool free_steepest(const QuadraticLoss& loss, In weights);

  bool use_ceres_;
  std::vector<std::size_t> free_;
  Numbers factor_;
  Numbers solution_;
};

}  // namespace calf::agents
