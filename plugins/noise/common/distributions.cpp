#include "plugins/noise/common/distributions.hpp"

#include <algorithm>

namespace calf::noise {
namespace {

/// Marsaglia and Tsang's method, for a shape of at least 1.
double draw_gamma(double shape, Random& random) {
  const double center = shape - 1.0 / 3;
  const double spread = 1 / std::sqrt(9 * center);
  while (true) {
    const double normal = random.normal();
    const double root = 1 + spread * normal;
    if (root <= 0) continue;
    const double cube = root * root * root;
    const double square = normal * normal;
    const double uniform = random.uniform();
    if (uniform < 1 - 0.0331 * square * square ||
        std::log(uniform) < square / 2 + center * (1 - cube + std::log(cube))) {
      return center * cube;
    }
  }
}

/// For any positive shape. With a small one the draw itself would underflow.
double draw_log_gamma(double shape, Random& random) {
  if (shape >= 1) return std::log(draw_gamma(shape, random));
  const double larger = draw_gamma(shape + 1, random);
  return std::log(larger) + std::log(1 - random.uniform()) / shape;
}

/// Walks up the distribution function, so the mean must be small.
double invert_binomial(double trials, double chance, Random& random) {
  const double odds = chance / (1 - chance);
  double mass = std::exp(trials * std::log1p(-chance));
  double left = random.uniform();
  double successes = 0;
  while (left >= mass && mass > 0 && successes < trials) {
    left -= mass;
    mass *= odds * (trials - successes) / (successes + 1);
    ++successes;
  }
  return successes;
}

}  // namespace

double draw_centered_beta(double a, double b, Random& random) {
  if (std::min(a, b) < 1) {
    const double first = draw_log_gamma(a, random);
    return std::tanh((first - draw_log_gamma(b, random)) / 2);
  }
  const double first = draw_gamma(a, random);
  const double second = draw_gamma(b, random);
  return (first - second) / (first + second);
}

double draw_dome(double exponent, Random& random) {
  if (exponent < -0.5) return draw_centered_beta(exponent + 1, exponent + 1, random);

  // One coordinate of a point in the unit disc whose radius r has P(1 − r² < s) = s^(exponent + ½).
  while (true) {
    const double x = random.uniform(-1, 1);
    const double y = random.uniform(-1, 1);
    const double square = x * x + y * y;
    if (square >= 1 || square == 0) continue;
    return x / std::sqrt(square) * std::sqrt(-std::expm1(std::log(square) / (exponent + 0.5)));
  }
}

double draw_binomial(double trials, double chance, Random& random) {
  constexpr double kSmallMean = 24;
  if (chance > 0.5) return trials - draw_binomial(trials, 1 - chance, random);
  if (trials * chance < kSmallMean) return invert_binomial(trials, chance, random);

  // A success is a uniform number below `chance`. Drawing the one whose rank is the mean settles
  // all on one side of it, and leaves a problem whose mean is about the square root of this one's.
  const double rank = std::floor(trials * chance);
  const double below = draw_gamma(rank, random);
  const double pivot = below / (below + draw_gamma(trials + 1 - rank, random));
  if (pivot > chance) return draw_binomial(rank - 1, chance / pivot, random);
  return rank + draw_binomial(trials - rank, (chance - pivot) / (1 - pivot), random);
}

}  // namespace calf::noise
