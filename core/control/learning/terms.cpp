#include "core/control/learning/terms.hpp"

namespace calf {
namespace {

constexpr std::size_t kMostProducts = 260;

}  // namespace

Terms::Terms(const Task& task, const Scales& scales, In center, bool with_given_rates) {
  const ModelInfo& info = task.model().info();
  const std::size_t n = info.states.size();
  std::vector<Factor> unmultiplied;
  for (std::size_t i = 0; i < n; ++i) {
    const double inverse_tolerance = 1 / scales.state_tolerance[i];
    if (info.states[i].role == Role::angle || info.states[i].role == Role::heading) {
      factors_.push_back({Shape::sine, i, center[i]});
      factors_.push_back({Shape::cosine, i, center[i]});
      continue;
    }
    factors_.push_back({Shape::plain, i, center[i], inverse_tolerance});
    unmultiplied.push_back({Shape::drag, i, 0, inverse_tolerance});
    unmultiplied.push_back({Shape::friction, i, 0, inverse_tolerance});
  }
  for (std::size_t a = 0; a < info.actions.size(); ++a) {
    const ActionVariable& limits = info.actions[a];
    factors_.push_back({Shape::plain, n + a, std::clamp(0.0, limits.low, limits.high),
                        1 / (limits.high - limits.low)});
  }
  add_products(factors_.size());
  for (const Factor& factor : unmultiplied) {
    terms_.push_back({{static_cast<std::uint8_t>(factors_.size())}, 1, 2});
    factors_.push_back(factor);
  }
  for (std::size_t i = 0; with_given_rates && i < n; ++i) {
    terms_.push_back({.degree = 1, .given_rate = static_cast<int>(i)});
  }
}

/// Adds all products of degree 1, then of degree 2, and so on, while a whole degree still fits.
void Terms::add_products(std::size_t variables) {
  terms_.emplace_back();
  std::size_t first = 0;
  for (int degree = 1; degree <= kHighestDegree; ++degree) {
    const std::size_t end = terms_.size();
    for (; first < end; ++first) {
      const std::size_t last = degree == 1 ? 0 : terms_[first].factors[degree - 2];
      // sin² = 1 − cos², so a squared sine would be redundant.
      const bool skips = degree > 1 && factors_[last].shape == Shape::sine;
      for (std::size_t next = last + (skips ? 1 : 0); next < variables; ++next) {
        Term term = terms_[first];
        term.factors[degree - 1] = static_cast<std::uint8_t>(next);
        term.count = term.degree = degree;
        terms_.push_back(term);
      }
    }
    if (terms_.size() > kMostProducts) return terms_.resize(end);
  }
}

void Terms::evaluate_factors(In state, In action, FactorTable& values, FactorTable& slopes) const {
  for (std::size_t k = 0; k < factors_.size(); ++k) {
    const auto& [shape, source, center, inverse_size] = factors_[k];
    const double x = source < state.size() ? state[source] : action[source - state.size()];
    const double z = (x - center) * inverse_size;
    switch (shape) {
      case Shape::plain:
        values[k] = z;
        slopes[k] = inverse_size;
        break;
      case Shape::sine:
        values[k] = std::sin(z);
        slopes[k] = std::cos(z);
        break;
      case Shape::cosine:  // The factor before it is the sine of the same angle.
        values[k] = slopes[k - 1];
        slopes[k] = -values[k - 1];
        break;
      case Shape::drag:
        values[k] = z * std::abs(z);
        slopes[k] = 2 * std::abs(z) * inverse_size;
        break;
      case Shape::friction:
        const double share = 1 / std::sqrt(1 + z * z);
        values[k] = z * share;
        slopes[k] = share * share * share * inverse_size;
    }
  }
}

double Terms::value_of(const Term& term, const FactorTable& values, In given) {
  if (term.given_rate >= 0) return given[term.given_rate];
  double product = 1;
  for (int slot = 0; slot < term.count; ++slot) product *= values[term.factors[slot]];
  return product;
}

void Terms::evaluate(In state, In action, In given, Out values) const {
  FactorTable factors;
  FactorTable slopes;
  evaluate_factors(state, action, factors, slopes);
  for (std::size_t k = 0; k < terms_.size(); ++k) values[k] = value_of(terms_[k], factors, given);
}

void Terms::correct(const Correction& correction, In state, In action, Out rate, Out by_state,
                    Out by_action) const {
  const std::size_t n = state.size();
  const std::size_t m = action.size();
  FactorTable values;
  FactorTable slopes;
  evaluate_factors(state, action, values, slopes);
  const Vector given(rate);
  for (std::size_t i = 0; i < n; ++i) {
    for (const auto& [term, coefficient] : correction[i]) {
      rate[i] += coefficient * value_of(terms_[term], values, given);
    }
  }
  if (by_state.empty()) return;

  SquareBuffer given_by_state;
  SquareBuffer given_by_action;
  std::ranges::copy(by_state, given_by_state.begin());
  std::ranges::copy(by_action, given_by_action.begin());
  const auto add_slopes = [&](std::size_t i, const Term& term, double coefficient) {
    if (term.given_rate >= 0) {
      add_scaled(row(by_state, i, n), coefficient, row(given_by_state, term.given_rate, n));
      add_scaled(row(by_action, i, m), coefficient, row(given_by_action, term.given_rate, m));
    }
    for (int slot = 0; slot < term.count; ++slot) {
      double slope = coefficient;
      for (int other = 0; other < term.count; ++other) {
        slope *= (other == slot ? slopes : values)[term.factors[other]];
      }
      const std::size_t source = factors_[term.factors[slot]].source;
      (source < n ? by_state[i * n + source] : by_action[i * m + source - n]) += slope;
    }
  };
  for (std::size_t i = 0; i < n; ++i) {
    for (const auto& [term, coefficient] : correction[i]) add_slopes(i, terms_[term], coefficient);
  }
}

}  // namespace calf
