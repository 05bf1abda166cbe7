#include "core/control/learning/regression.hpp"

namespace calf {
namespace {

constexpr std::size_t kMostChosen = 14;
constexpr double kSamplesForTerm = 2;
constexpr double kLeastIndependence = 1e-9;  // Of a term's squares, after projection.
constexpr double kPrecision = 1e-3;          // Of the whole rate.
constexpr double kLeastGain = 0.03;          // Of what is still unexplained.
constexpr double kSignificance = 6;          // Times the degree plus one, in variances.

}  // namespace

/// Stepwise regression by orthogonal least squares: each chosen term is projected out of the other
/// terms and out of the residuals.
class Regression::Selection {
 public:
  Selection(const Regression& regression, std::size_t state, double noise_variance)
      : regression_(regression),
        size_(regression.terms_->size()),
        state_(state),
        noise_variance_(noise_variance) {
    choose_only({});
  }

  /// Forward selection: adds the term that explains most, while that exceeds its penalty.
  void add_terms(int highest_degree) {
    const auto most = static_cast<std::size_t>(regression_.samples_ / kSamplesForTerm);
    while (chosen_.size() < std::min(kMostChosen, most)) {
      std::size_t best = size_;
      double best_gain = 0;
      for (std::size_t term = 0; term < size_; ++term) {
        if (regression_.terms_->degree(term) > highest_degree || !is_independent(term)) continue;
        const double gain = square(moments_[term]) / squares_[term];
        if (gain <= best_gain || gain <= penalty(term, unexplained_ - gain)) continue;
        best = term;
        best_gain = gain;
      }
      work_ += size_;
      if (best == size_) return;
      choose(best);
    }
  }

  /// Terms that matter only together, like the two ends of a spring, are never chosen one by one.
  void choose_all_linear() {
    for (std::size_t term = 0; term < size_; ++term) {
      if (is_linear(term) && is_independent(term)) choose(term);
    }
  }

  /// The unexplained sum of squares plus the terms' penalties. Selections that are compared must
  /// use the same `left`.
  double loss(double left) const {
    double loss = unexplained_;
    for (const std::size_t term : chosen_) loss += penalty(term, left);
    return loss;
  }

  double unexplained() const { return unexplained_; }
  std::size_t work() const { return work_; }

  /// Whether a second selection is pointless: no term could gain its penalty, or there are too few
  /// samples to fit all the linear terms at once.
  bool is_final() const {
    double linear = 0;
    for (std::size_t term = 0; term < size_; ++term) linear += is_linear(term) ? 1 : 0;
    return unexplained_ <= penalty(0, 0) || regression_.samples_ < kSamplesForTerm * linear;
  }

  void run() {
    drop_terms();
    for (int degree = 1; degree <= Terms::kHighestDegree; ++degree) {
      add_terms(degree);
      drop_terms();
    }
    add_terms(Terms::kHighestDegree);
    drop_terms();
  }

  /// Backward elimination. Dropping term k would add βₖ²/(XᵀX)⁻¹ₖₖ to the unexplained squares.
  void drop_terms() {
    while (!chosen_.empty()) {
      const Numbers coefficients = solved(projections_);
      const Numbers variances = inverse_diagonal();
      work_ += size_ + chosen_.size() * chosen_.size() * chosen_.size() / 8;
      std::size_t worst = 0;
      double least_ratio = kInfinity;
      for (std::size_t k = 0; k < chosen_.size(); ++k) {
        const double ratio =
            square(coefficients[k]) / variances[k] / penalty(chosen_[k], unexplained_);
        if (ratio < least_ratio) std::tie(worst, least_ratio) = std::pair(k, ratio);
      }
      if (least_ratio > 1) return;
      std::vector<std::size_t> kept = chosen_;
      kept.erase(kept.begin() + static_cast<std::ptrdiff_t>(worst));
      choose_only(kept);
    }
  }

  std::vector<Weighted> result() const {
    const Numbers coefficients = solved(projections_);
    std::vector<Weighted> terms(chosen_.size());
    for (std::size_t k = 0; k < terms.size(); ++k) terms[k] = {chosen_[k], coefficients[k]};
    return terms;
  }

 private:
  bool is_linear(std::size_t term) const { return regression_.terms_->degree(term) <= 1; }

  bool is_independent(std::size_t term) const {
    return squares_[term] > kLeastIndependence * regression_.product(term, term);
  }

  /// The sum of squares that a term must explain to be chosen, if `left` then stays unexplained.
  double penalty(std::size_t term, double left) const {
    const double freedom =
        std::max(1.0, regression_.samples_ - static_cast<double>(chosen_.size()));
    const double variance = std::max(left / freedom, noise_variance_);
    return std::max({kSignificance * (1 + regression_.terms_->degree(term)) * variance,
                     kLeastGain * left, square(kPrecision) * regression_.squared_rates_[state_]});
  }

  void choose_only(const std::vector<std::size_t>& terms) {
    chosen_.clear();
    projections_.clear();
    directions_.clear();
    const In moments = row(regression_.moments_, state_, size_);
    moments_.assign(moments.begin(), moments.end());
    squares_.resize(size_);
    for (std::size_t term = 0; term < size_; ++term)
      squares_[term] = regression_.product(term, term);
    unexplained_ = regression_.squared_residuals_[state_];
    for (const std::size_t term : terms) choose(term);
  }

  void choose(std::size_t term) {
    const double length = std::sqrt(squares_[term]);
    Numbers direction(size_);
    for (std::size_t j = 0; j < size_; ++j) direction[j] = regression_.product(j, term);
    for (const Numbers& earlier : directions_) add_scaled(direction, -earlier[term], earlier);
    scale(direction, 1 / length);
    const double projection = moments_[term] / length;
    add_scaled(moments_, -projection, direction);
    for (std::size_t j = 0; j < size_; ++j) squares_[j] -= square(direction[j]);
    unexplained_ = std::max(0.0, unexplained_ - square(projection));
    work_ += size_ * (8 + chosen_.size()) / 8;
    chosen_.push_back(term);
    projections_.push_back(projection);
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

  const Regression& regression_;
  std::size_t size_;
  std::size_t state_;
  double noise_variance_;
  std::vector<std::size_t> chosen_;
  Rows directions_;      ///< Row k: each term's projection on the k-th orthonormal direction.
  Numbers projections_;  ///< The residuals' projection on each direction.
  Numbers squares_;      ///< These two are of each term's part orthogonal to the chosen ones.
  Numbers moments_;
  double unexplained_ = 0;
  std::size_t work_ = 0;
};

Regression::Regression(const Terms& terms, std::size_t states)
    : terms_(&terms),
      products_(row_start(terms.size())),
      moments_(states * terms.size()),
      squared_residuals_(states),
      squared_rates_(states) {}

void Regression::clear() {
  for (Numbers* sums : {&products_, &moments_, &squared_residuals_, &squared_rates_}) {
    std::ranges::fill(*sums, 0);
  }
  samples_ = 0;
}

void Regression::add(In values, In residuals, In rates) {
  const std::size_t size = terms_->size();
  for (std::size_t term = 0; term < size; ++term) {
    add_scaled(Out(products_).subspan(row_start(term), term + 1), values[term], values);
  }
  for (std::size_t i = 0; i < residuals.size(); ++i) {
    add_scaled(row(moments_, i, size), residuals[i], values);
    squared_residuals_[i] += square(residuals[i]);
    squared_rates_[i] += square(rates[i]);
  }
  ++samples_;
}

Job Regression::select_terms(In noise_variances, Correction& correction) const {
  for (std::size_t i = 0; i < correction.size(); ++i) {
    Selection from_none(*this, i, noise_variances[i]);
    from_none.run();
    co_yield from_none.work();
    std::vector<Weighted> terms = from_none.result();
    if (!from_none.is_final()) {
      Selection from_linear(*this, i, noise_variances[i]);
      from_linear.choose_all_linear();
      from_linear.run();
      co_yield from_linear.work();
      const double left = std::min(from_none.unexplained(), from_linear.unexplained());
      if (from_linear.loss(left) < from_none.loss(left)) terms = from_linear.result();
    }
    const auto is_finite = [](const Weighted& term) { return std::isfinite(term.coefficient); };
    if (std::ranges::all_of(terms, is_finite)) correction[i] = std::move(terms);
  }
}

}  // namespace calf
