// The statistics of a comparison. No function takes NaN, and each gives NaN for no values.
#pragma once

#include <cstddef>

#include <calf/plugin.hpp>

namespace calf {

double mean(In values);

/// Interpolated linearly between the order statistics, as NumPy and R do by default.
double quantile(In sorted, double probability);
double median(Numbers values);

/// Tukey's: a whisker ends at the last value within 1.5 interquartile ranges of the box.
struct BoxPlot {
  double lower_whisker;
  double lower_quartile;
  double median;
  double upper_quartile;
  double upper_whisker;
  Numbers outliers;  ///< In rising order.
};

BoxPlot box_plot(Numbers values);

struct ConfidenceInterval {
  double low;
  double high;
};

/// The percentile bootstrap's 95% interval for the mean, from a fixed seed. NaN for one value.
ConfidenceInterval bootstrap_interval(In values, std::size_t resamples = 2000);

struct SignedRankTest {
  std::size_t pairs;      ///< Those that differ. Zeros are left out, as Wilcoxon did.
  double positive_ranks;  ///< The sum of the ranks of the positive differences.
  double p;               ///< Two-sided.
  double effect;  ///< The rank-biserial correlation: from −1, all negative, to 1, all positive.
};

/// Wilcoxon's test, with ties sharing their mean rank. Up to 50 pairs `p` is exact, given the ties.
/// Beyond, it is from the normal law, with the tie correction and no continuity correction.
SignedRankTest signed_rank_test(Numbers differences);

/// Holm's step-down correction of a family of p-values, in their order.
Numbers holm_adjusted(In p_values);

}  // namespace calf
