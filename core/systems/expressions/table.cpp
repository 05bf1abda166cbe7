#include "core/systems/expressions/table.hpp"

namespace calf::expressions {
namespace {

/// The slope at an end, from the two nearest pieces, cut back to keep the first one monotonic.
double end_slope(double width, double next_width, double secant, double next_secant) {
  const double slope =
      ((2 * width + next_width) * secant - width * next_secant) / (width + next_width);
  return std::clamp(slope, std::min(0.0, 3 * secant), std::max(0.0, 3 * secant));
}

/// At each of three or more knots: a weighted harmonic mean of the secants, or 0 at an extreme.
Numbers monotone_slopes(In widths, In secants) {
  const std::size_t last = widths.size();
  Numbers slopes(last + 1);
  for (std::size_t k = 1; k < last; ++k) {
    if (std::min(secants[k - 1], secants[k]) <= 0 && std::max(secants[k - 1], secants[k]) >= 0) {
      continue;
    }
    const double before = 2 * widths[k] + widths[k - 1];
    const double after = widths[k] + 2 * widths[k - 1];
    slopes[k] = (before + after) / (before / secants[k - 1] + after / secants[k]);
  }
  slopes[0] = end_slope(widths[0], widths[1], secants[0], secants[1]);
  slopes[last] =
      end_slope(widths[last - 1], widths[last - 2], secants[last - 1], secants[last - 2]);
  return slopes;
}

}  // namespace

Table::Table(Numbers x, In y, Between between)
    : knots_(std::move(x)), has_steps_(between == Between::steps) {
  for (const double height : y) pieces_.push_back({height});
  if (has_steps_) {
    // The time 3·0.15 rounds to just under 0.45, and must not miss a step there by a whole sample.
    constexpr double kRounding = 1e-14;
    for (double& knot : knots_) knot -= kRounding * std::abs(knot);
    return;
  }
  Numbers widths;
  Numbers secants;
  for (std::size_t k = 0; k + 1 < knots_.size(); ++k) {
    widths.push_back(knots_[k + 1] - knots_[k]);
    secants.push_back((y[k + 1] - y[k]) / widths[k]);
    pieces_[k][1] = secants[k];
  }
  if (between == Between::lines || widths.size() < 2) return;
  const Numbers slopes = monotone_slopes(widths, secants);
  for (std::size_t k = 0; k < widths.size(); ++k) {
    const double excess = slopes[k] + slopes[k + 1] - 2 * secants[k];
    pieces_[k] = {y[k], slopes[k], (secants[k] - slopes[k] - excess) / widths[k],
                  excess / widths[k] / widths[k]};
  }
}

bool Table::is_finite() const {
  return std::isfinite(knots_.back() - knots_.front()) &&
         std::ranges::all_of(pieces_, [](const Cubic& piece) {
           return std::ranges::all_of(piece, [](double c) { return std::isfinite(c); });
         });
}

std::size_t Table::piece_at(double x) const {
  return std::upper_bound(knots_.begin() + 1, knots_.end(), x) - knots_.begin() - 1;
}

double Table::value(double x) const {
  const std::size_t k = piece_at(x);
  const Cubic& c = pieces_[k];
  const double s = std::clamp(x, knots_.front(), knots_.back()) - knots_[k];
  return c[0] + s * (c[1] + s * (c[2] + s * c[3]));
}

double Table::slope(double x) const {
  if (x < knots_.front() || x >= knots_.back()) return 0;
  const std::size_t k = piece_at(x);
  const Cubic& c = pieces_[k];
  const double s = x - knots_[k];
  return c[1] + s * (2 * c[2] + s * 3 * c[3]);
}

Interval Table::values(Interval x) const {
  const auto at = [&](double point) {
    const std::size_t k = piece_at(point);
    const Cubic& c = pieces_[k];
    if (c == Cubic{c[0]}) return Interval(c[0]);
    const Interval s = Interval(std::clamp(point, knots_.front(), knots_.back())) - knots_[k];
    return c[0] + s * (c[1] + s * (c[2] + s * c[3]));
  };
  Interval range = hull(at(x.low), at(x.high));
  for (std::size_t k = piece_at(x.low) + 1, last = piece_at(x.high); k <= last; ++k) {
    range = hull(range, pieces_[k][0]);
  }
  return range;
}

Interval Table::slopes(Interval x) const {
  if (has_steps_) return values(x).radius() == 0 ? Interval(0) : Interval(-kInfinity, kInfinity);
  Interval range = slope(x.low);
  for (std::size_t k = piece_at(x.low), last = piece_at(x.high); k <= last; ++k) {
    if (k + 1 == knots_.size() || x.high < knots_[k]) return hull(range, 0);
    const Cubic& c = pieces_[k];
    const Interval s =
        Interval(std::max(x.low, knots_[k]), std::min(x.high, knots_[k + 1])) - knots_[k];
    range = hull(range, c[1] + s * (2 * c[2] + s * (Interval(3) * c[3])));
  }
  return range;
}

}  // namespace calf::expressions
