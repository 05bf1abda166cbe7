#pragma once

#include "core/control/learning/terms.hpp"

namespace calf {

/// The sums that least squares needs, for each state's rate against the same terms.
class Evidence {
 public:
  Evidence(const Terms& terms, std::size_t states);

  void clear();

  /// `misses` are what a correction should add, and `rates` the whole rates that were seen.
  void add(In values, In misses, In rates);

  /// The few terms that explain one state's misses, the simplest first. Noise alone gives a term a
  /// squared miss of about `by_chance`.
  std::vector<Weighted> explain(std::size_t state, double by_chance) const;

 private:
  class Selection;

  double product(std::size_t a, std::size_t b) const {
    return products_[std::max(a, b) * terms_.size() + std::min(a, b)];
  }

  const Terms& terms_;
  Numbers products_;  ///< Of each two terms, in the lower triangle.
  Numbers moments_;   ///< A row for each state.
  Numbers squared_misses_;
  Numbers squared_rates_;
  double samples_ = 0;
};

}  // namespace calf
