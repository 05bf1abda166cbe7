#include "core/study/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <calf/random.hpp>

namespace calf {
namespace {

constexpr double kNone = std::numeric_limits<double>::quiet_NaN();
constexpr std::size_t kMostExactPairs = 50;

/// The chance that signs drawn at random give a sum of at most `sum`. Ranks are whole or halves.
double exact_tail(In ranks, double sum) {
  Numbers chance(static_cast<std::size_t>(2 * sum) + 1);  // Of each doubled sum.
  chance[0] = 1;
  for (const double rank : ranks) {
    const auto step = static_cast<std::size_t>(2 * rank);
    for (std::size_t i = chance.size(); i-- > 0;) {
      chance[i] = (chance[i] + (i >= step ? chance[i - step] : 0)) / 2;
    }
  }
  return std::accumulate(chance.begin(), chance.end(), 0.0);
}

double normal_tail(In ranks, double sum) {
  const double expected = std::accumulate(ranks.begin(), ranks.end(), 0.0) / 2;
  const double variance = std::inner_product(ranks.begin(), ranks.end(), ranks.begin(), 0.0) / 4;
  return std::erfc((expected - sum) / std::sqrt(2 * variance)) / 2;
}

/// Of values that are in order of size.
Numbers ranks_by_size(In values) {
  Numbers ranks;
  for (std::size_t end = 0; end < values.size();) {
    const std::size_t first = end;
    while (end < values.size() && std::abs(values[end]) == std::abs(values[first])) ++end;
    ranks.resize(end, static_cast<double>(first + 1 + end) / 2);
  }
  return ranks;
}

}  // namespace

double mean(In values) {
  if (values.empty()) return kNone;
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double quantile(In sorted, double probability) {
  if (sorted.empty()) return kNone;
  const double place = probability * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  const double beyond = place - static_cast<double>(below);
  if (beyond == 0 || sorted[below] == sorted[below + 1]) return sorted[below];
  return sorted[below] + beyond * (sorted[below + 1] - sorted[below]);
}

double median(Numbers values) {
  std::ranges::sort(values);
  return quantile(values, 0.5);
}

BoxPlot box_plot(Numbers values) {
  std::ranges::sort(values);
  const double lower = quantile(values, 0.25);
  const double upper = quantile(values, 0.75);
  const double reach = 1.5 * (upper - lower);
  BoxPlot box{lower, lower, quantile(values, 0.5), upper, upper, {}};
  for (const double value : values) {
    if (value < lower - reach || value > upper + reach) {
      box.outliers.push_back(value);
    } else {
      box.lower_whisker = std::min(box.lower_whisker, value);
      box.upper_whisker = std::max(box.upper_whisker, value);
    }
  }
  return box;
}

ConfidenceInterval bootstrap_interval(In values, std::size_t resamples) {
  if (values.size() < 2) return {kNone, kNone};
  Random random(0);
  Numbers means(resamples);
  for (double& resampled : means) {
    double sum = 0;
    // Scaling 32 random bits picks an index several times faster than a remainder does.
    for (std::size_t i = 0; i < values.size(); ++i) {
      sum += values[((random.bits() >> 32U) * values.size()) >> 32U];
    }
    resampled = sum / static_cast<double>(values.size());
  }
  std::ranges::sort(means);
  return {quantile(means, 0.025), quantile(means, 0.975)};
}

SignedRankTest signed_rank_test(Numbers differences) {
  std::erase(differences, 0.0);
  if (differences.empty()) return {.pairs = 0, .positive_ranks = 0, .p = 1, .effect = 0};
  std::ranges::sort(differences, {}, [](double difference) { return std::abs(difference); });
  const Numbers ranks = ranks_by_size(differences);
  double positive = 0;
  double negative = 0;
  for (std::size_t i = 0; i < ranks.size(); ++i)
    (differences[i] > 0 ? positive : negative) += ranks[i];
  const double smaller = std::min(positive, negative);
  const double tail =
      ranks.size() <= kMostExactPairs ? exact_tail(ranks, smaller) : normal_tail(ranks, smaller);
  return {.pairs = ranks.size(),
          .positive_ranks = positive,
          .p = std::min(1.0, 2 * tail),
          .effect = (positive - negative) / (positive + negative)};
}

Numbers holm_adjusted(In p_values) {
  std::vector<std::size_t> order(p_values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t i) { return p_values[i]; });
  Numbers adjusted(p_values.size());
  double largest = 0;
  std::size_t left = order.size();
  for (const std::size_t i : order) {
    largest = std::max(largest, static_cast<double>(left--) * p_values[i]);
    adjusted[i] = std::min(1.0, largest);
  }
  return adjusted;
}

}  // namespace calf
