#pragma once

#include "core/control/problem/scales.hpp"

namespace calf {

/// One of the terms, and its coefficient.
struct Weighted {
  std::size_t term;
  double coefficient;
  bool operator==(const Weighted&) const = default;
};

/// What is added to each state's rate.
using Correction = std::vector<std::vector<Weighted>>;

/// The candidate functions of the regression: products of up to four states and actions, with an
/// angle as its sine and cosine; drag and dry friction; and the given model's own rates.
class Terms {
 public:
  static constexpr int kHighestDegree = 4;

  /// The states are measured from `center`.
  Terms(const Task& task, const Scales& scales, In center, bool with_given_rates);

  std::size_t size() const { return terms_.size(); }
  int degree(std::size_t term) const { return terms_[term].degree; }

  /// Every term's value. `given` holds the equations' rates at this state and action.
  void evaluate(In state, In action, In given, Out values) const;

  /// Adds the correction to the equations' rate and Jacobians, in place. The Jacobians may be
  /// empty.
  void correct(const Correction& correction, In state, In action, Out rate, Out by_state,
               Out by_action) const;

 private:
  enum class Shape { plain, sine, cosine, drag, friction };

  /// A function of one state or action.
  struct Factor {
    Shape shape;
    std::size_t source;  ///< An index into the states followed by the actions.
    double center = 0;
    double inverse_size = 1;
  };

  struct Term {
    std::array<std::uint8_t, kHighestDegree> factors{};
    int count = 0;  ///< Of its factors.
    int degree = 0;
    int given_rate = -1;  ///< If not negative, the term is this rate of the equations.
  };

  /// A state gives at most three factors, and an action one.
  using FactorTable = std::array<double, 4 * kMaxDimension>;

  void add_products(std::size_t variables);
  void evaluate_factors(In state, In action, FactorTable& values, FactorTable& slopes) const;
  static double value_of(const Term& term, const FactorTable& values, In given);

  std::vector<Factor> factors_;
  std::vector<Term> terms_;
};

}  // namespace calf
