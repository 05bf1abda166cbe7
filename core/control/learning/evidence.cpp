#include "core/control/learning/evidence.hpp"

namespace calf {
namespace {

constexpr std::size_t kMostChosen = 14;
constexpr double kSamplesForTerm = 2;
constexpr double kLeastNovelty = 1e-9;  // The share of a term that the chosen ones cannot mimic.
constexpr double kPrecision = 1e-3;     // Of the whole rate.
constexpr double kLeastGain = 0.03;     // Of what is still unexplained.
constexpr double kSignificance = 6;     // Times the degree plus one, in variances.

}  // namespace

/// Orthogonal least squares: each chosen term is projected out of the others, and of the misses.
class Evidence::Selection {
 public:
  Selection(const Evidence& evidence, std::size_t state, double by_chance)
      : evidence_(evidence), size_(evidence.terms_.size()), state_(state), by_chance_(by_chance) {
    choose_only({});
  }

  void grow(int highest_degree) {
    const auto most = static_cast<std::size_t>(evidence_.samples_ / kSamplesForTerm);
    while (chosen_.size() < std::min(kMostChosen, most)) {
      std::size_t best = size_;
      double best_gain = 0;
      for (std::size_t term = 0; term < size_; ++term) {
        if (evidence_.terms_.degree(term) > highest_degree || !is_novel(term)) continue;
        const double gain = square(moments_[term]) / squares_[term];
        if (gain <= best_gain || gain <= price(term, unexplained_ - gain)) continue;
        best = term;
        best_gain = gain;
      }
      if (best == size_) return;
      choose(best);
    }
  }

  /// Terms that matter only together, like the two ends of a spring, are never chosen one by one.
  void choose_all_linear() {
    for (std::size_t term = 0; term < size_; ++term) {
      if (is_linear(term) && is_novel(term)) choose(term);
    }
  }

  /// What is left unexplained, plus the terms' prices if that were `left`.
  double loss(double left) const {
    double loss = unexplained_;
    for (const std::size_t term : chosen_) loss += price(term, left);
    return loss;
  }

  double unexplained() const { return unexplained_; }

  /// Too little is left to pay for any term, or there are too few samples to try many at once.
  bool is_final() const {
    double linear = 0;
    for (std::size_t term = 0; term < size_; ++term) linear += is_linear(term) ? 1 : 0;
    return unexplained_ <= price(0, 0) || evidence_.samples_ < kSamplesForTerm * linear;
  }

  void complete() {
    prune();
    for (int degree = 1; degree <= Terms::kHighestDegree; ++degree) {
      grow(degree);
      prune();
    }
    grow(Terms::kHighestDegree);
    prune();
  }

  /// Drops the terms that later ones have made needless.
  void prune() {
    while (!chosen_.empty()) {
      const Numbers coefficients = solved(shares_);
      const Numbers spreads = inverse_diagonal();
      std::size_t worst = 0;
      double least_worth = kInfinity;
      for (std::size_t k = 0; k < chosen_.size(); ++k) {
        const double worth = square(coefficients[k]) / spreads[k] / price(chosen_[k], unexplained_);
        if (worth < least_worth) std::tie(worst, least_worth) = std::pair(k, worth);
      }
      if (least_worth > 1) return;
      std::vector<std::size_t> kept = chosen_;
      kept.erase(kept.begin() + static_cast<std::ptrdiff_t>(worst));
      choose_only(kept);
    }
  }

  std::vector<Weighted> result() const {
    const Numbers coefficients = solved(shares_);
    std::vector<Weighted> terms(chosen_.size());
    for (std::size_t k = 0; k < terms.size(); ++k) terms[k] = {chosen_[k], coefficients[k]};
    return terms;
  }

 private:
  bool is_linear(std::size_t term) const { return evidence_.terms_.degree(term) <= 1; }

  bool is_novel(std::size_t term) const {
    return squares_[term] > kLeastNovelty * evidence_.product(term, term);
  }

  /// What a term must explain, if that leaves so much.
  double price(std::size_t term, double left) const {
    const double freedom = std::max(1.0, evidence_.samples_ - static_cast<double>(chosen_.size()));
    const double variance = std::max(left / freedom, by_chance_);
    return std::max({kSignificance * (1 + evidence_.terms_.degree(term)) * variance,
                     kLeastGain * left, square(kPrecision) * evidence_.squared_rates_[state_]});
  }

  void choose_only(const std::vector<std::size_t>& terms) {
    chosen_.clear();
    shares_.clear();
    directions_.clear();
    const In moments = row(evidence_.moments_, state_, size_);
    moments_.assign(moments.begin(), moments.end());
    squares_.resize(size_);
    for (std::size_t term = 0; term < size_; ++term) squares_[term] = evidence_.product(term, term);
    unexplained_ = evidence_.squared_misses_[state_];
    for (const std::size_t term : terms) choose(term);
  }

  void choose(std::size_t term) {
    const double length = std::sqrt(squares_[term]);
    Numbers direction(size_);
    for (std::size_t j = 0; j < size_; ++j) direction[j] = evidence_.product(j, term);
    for (const Numbers& earlier : directions_) add_scaled(direction, -earlier[term], earlier);
    scale(direction, 1 / length);
    const double share = moments_[term] / length;
    add_scaled(moments_, -share, direction);
    for (std::size_t j = 0; j < size_; ++j) squares_[j] -= square(direction[j]);
    unexplained_ = std::max(0.0, unexplained_ - square(share));
    chosen_.push_back(term);
    shares_.push_back(share);
    directions_.push_back(std::move(direction));
  }

  /// By back-substitution, as the directions are a Cholesky factor of the chosen terms' products.
  Numbers solved(Numbers right) const {
    for (std::size_t k = chosen_.size(); k-- > 0;) {
      for (std::size_t j = k + 1; j < chosen_.size(); ++j) {
        right[k] -= directions_[k][chosen_[j]] * right[j];
      }
      right[k] /= directions_[k][chosen_[k]];
    }
    return right;
  }

  Numbers inverse_diagonal() const {
    Numbers diagonal(chosen_.size());
    for (std::size_t k = 0; k < chosen_.size(); ++k) {
      Numbers unit(chosen_.size());
      unit[k] = 1;
      const Numbers column = solved(std::move(unit));
      for (std::size_t j = 0; j <= k; ++j) diagonal[j] += square(column[j]);
    }
    return diagonal;
  }

  const Evidence& evidence_;
  std::size_t size_;
  std::size_t state_;
  double by_chance_;
  std::vector<std::size_t> chosen_;
  Rows directions_;  ///< Each term's part along each chosen one's new direction.
  Numbers shares_;   ///< Likewise the misses' part.
  Numbers squares_;  ///< Of what is left of each term, as are the moments.
  Numbers moments_;
  double unexplained_ = 0;
};

Evidence::Evidence(const Terms& terms, std::size_t states)
    : terms_(terms),
      products_(terms.size() * terms.size()),
      moments_(states * terms.size()),
      squared_misses_(states),
      squared_rates_(states) {}

void Evidence::clear() {
  for (Numbers* sums : {&products_, &moments_, &squared_misses_, &squared_rates_}) {
    std::ranges::fill(*sums, 0);
  }
  samples_ = 0;
}

void Evidence::add(In values, In misses, In rates) {
  const std::size_t size = terms_.size();
  for (std::size_t term = 0; term < size; ++term) {
    add_scaled(row(products_, term, size).first(term + 1), values[term], values);
  }
  for (std::size_t i = 0; i < misses.size(); ++i) {
    add_scaled(row(moments_, i, size), misses[i], values);
    squared_misses_[i] += square(misses[i]);
    squared_rates_[i] += square(rates[i]);
  }
  ++samples_;
}

std::vector<Weighted> Evidence::explain(std::size_t state, double by_chance) const {
  Selection from_none(*this, state, by_chance);
  from_none.complete();
  if (from_none.is_final()) return from_none.result();

  Selection from_linear(*this, state, by_chance);
  from_linear.choose_all_linear();
  from_linear.complete();
  const double left = std::min(from_none.unexplained(), from_linear.unexplained());
  return from_linear.loss(left) < from_none.loss(left) ? from_linear.result() : from_none.result();
}

}  // namespace calf
