#pragma once

#include "core/control/learning/job.hpp"
#include "core/control/learning/terms.hpp"

namespace calf {

/// Sparse linear regression of each state's residual rate y on the same terms X. It keeps only the
/// normal equations' sums, so its size does not grow with the samples.
class Regression {
 public:
  Regression(const Terms& terms, std::size_t states);

  void clear();

  /// One sample: the terms' values, what a correction should add to each rate, and the whole rates.
  void add(In values, In residuals, In rates);

  /// The work of one `add`. A copy of the regression takes a few times as much.
  std::size_t work_to_add() const { return (products_.size() + moments_.size()) / 12; }

  /// Writes the few terms that explain each state's residuals, preferring low degrees. A row whose
  /// fit is not finite stays as it was. No sample may be added until the job is done.
  Job select_terms(In noise_variances, Correction& correction) const;

 private:
  class Selection;

  static std::size_t row_start(std::size_t term) { return term * (term + 1) / 2; }
  double product(std::size_t a, std::size_t b) const {
    return products_[row_start(std::max(a, b)) + std::min(a, b)];
  }

  const Terms* terms_;
  Numbers products_;  ///< The lower triangle of XᵀX, row by row.
  Numbers moments_;   ///< Xᵀy, a row for each state.
  Numbers squared_residuals_;
  Numbers squared_rates_;
  double samples_ = 0;
};

}  // namespace calf
