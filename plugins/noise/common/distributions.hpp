// Exact draws at a bounded cost. The standard library's differ between vendors.
#pragma once

#include <calf/random.hpp>

namespace calf::noise {

/// 2X − 1, where X has the law Beta(a, b).
double draw_centered_beta(double a, double b, Random& random);

/// From the density ∝ (1 − z²)^exponent on [−1, 1], for an exponent above −1.
double draw_dome(double exponent, Random& random);

/// The successes among a whole number of `trials`, which may be up to 10¹⁵.
double draw_binomial(double trials, double chance, Random& random);

}  // namespace calf::noise
