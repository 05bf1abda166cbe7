#include "tests/benchmarks/offline_optimiser.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include <calf/random.hpp>

namespace calf::test {
namespace {

using Error = std::array<double, 3>;   // x, y and heading, as seen from the target.
using Action = std::array<double, 2>;  // v and ω.
using Plan = std::vector<Action>;

constexpr double kSample = 0.05;
constexpr std::size_t kSamples = 2400;
constexpr std::size_t kPlanned = 500;
constexpr std::size_t kRestarts = 14;
constexpr int kPolishes = 16;
constexpr int kIterations = 4000;
constexpr Action kLimit{0.22, 2.84};

/// Exact, for a held action.
Error flow(const Error& from, const Action& action, double seconds) {
  const double half_turn = action[1] * seconds / 2;
  const double shortening = std::abs(half_turn) < 1e-8 ? 1 : std::sin(half_turn) / half_turn;
  const double chord = action[0] * seconds * shortening;
  return {from[0] + chord * std::cos(from[2] + half_turn),
          from[1] + chord * std::sin(from[2] + half_turn), from[2] + 2 * half_turn};
}

/// Bang-bang in speed, since the best paths shunt at full speed.
Plan random_plan(std::size_t hold, Random& random) {
  Plan plan(kPlanned);
  for (std::size_t k = 0; k < kPlanned; ++k) {
    plan[k] = k % hold != 0 ? plan[k - 1]
                            : Action{std::copysign(kLimit[0], random.uniform(-1, 1)),
                                     random.uniform(-0.3, 0.3)};
  }
  return plan;
}

class Parking {
 public:
  Parking(In target, In weights) : weights_(weights) {
    const double cosine = std::cos(target[2]);
    const double sine = std::sin(target[2]);
    start_ = {-(cosine * target[0] + sine * target[1]), sine * target[0] - cosine * target[1],
              -target[2]};
  }

  /// By Simpson's rule on the exact flow.
  double cost_of(const Plan& plan) const {
    double cost = 0;
    Error error = start_;
    for (std::size_t k = 0; k < kSamples; ++k) {
      const Action action = k < kPlanned ? plan[k] : Action{};
      const Error next = flow(error, action, kSample);
      cost += running_cost(error, action) +
              4 * running_cost(flow(error, action, kSample / 2), action) +
              running_cost(next, action);
      error = next;
    }
    return cost * kSample / 6;
  }

  /// Adam, projected on the limits, at a rate that falls to a hundredth.
  Plan descend(Plan plan, double first_rate) const {
    constexpr Action kUnit{kLimit[0], 1};
    Plan mean(kPlanned);
    Plan square(kPlanned);
    for (int i = 1; i <= kIterations; ++i) {
      const Plan slope = gradient(plan);
      const double rate =
          first_rate * std::pow(0.01, 1.0 * i / kIterations) / (1 - std::pow(0.9, i));
      const double unbias = 1 / (1 - std::pow(0.99, i));
      for (std::size_t k = 0; k < kPlanned; ++k) {
        for (std::size_t j = 0; j < 2; ++j) {
          mean[k][j] = 0.9 * mean[k][j] + 0.1 * slope[k][j];
          square[k][j] = 0.99 * square[k][j] + 0.01 * slope[k][j] * slope[k][j];
          const double step =
              rate * kUnit[j] * mean[k][j] / (std::sqrt(square[k][j] * unbias) + 1e-9);
          plan[k][j] = std::clamp(plan[k][j] - step, -kLimit[j], kLimit[j]);
        }
      }
    }
    return plan;
  }

 private:
  double running_cost(const Error& error, const Action& action) const {
    double cost = 0;
    for (std::size_t i = 0; i < 3; ++i) cost += weights_[i] * error[i] * error[i];
    for (std::size_t j = 0; j < 2; ++j) cost += weights_[3 + j] * action[j] * action[j];
    return cost;
  }

  /// By the adjoint of the midpoint rule.
  Plan gradient(const Plan& plan) const {
    std::array<Error, kPlanned + 1> errors{start_};
    std::array<std::array<double, 2>, kPlanned> directions{};
    for (std::size_t k = 0; k < kPlanned; ++k) {
      const auto [x, y, heading] = errors[k];
      const double midway = heading + plan[k][1] * kSample / 2;
      const double length = kSample * plan[k][0];
      directions[k] = {std::cos(midway), std::sin(midway)};
      errors[k + 1] = {x + length * directions[k][0], y + length * directions[k][1],
                       heading + kSample * plan[k][1]};
    }
    constexpr double kStanding = (2 * (kSamples - kPlanned) + 1) * kSample;
    Error costate{};
    for (std::size_t i = 0; i < 3; ++i) costate[i] = kStanding * weights_[i] * errors.back()[i];
    Plan slope(kPlanned);
    for (std::size_t k = kPlanned; k-- > 0;) {
      const auto [cosine, sine] = directions[k];
      const double turn = kSample * plan[k][0] * (cosine * costate[1] - sine * costate[0]);
      slope[k] = {
          kSample * (cosine * costate[0] + sine * costate[1] + 2 * weights_[3] * plan[k][0]),
          kSample * (turn / 2 + costate[2] + 2 * weights_[4] * plan[k][1])};
      costate[2] += turn;
      for (std::size_t i = 0; i < 3; ++i) costate[i] += 2 * kSample * weights_[i] * errors[k][i];
    }
    return slope;
  }

  In weights_;
  Error start_{};
};

}  // namespace

double offline_parking_cost(In target, In weights) {
  const Parking parking(target, weights);
  double least = kInfinity;
  Plan best;
  const auto attempt = [&](const Plan& guess, double rate) {
    const Plan plan = parking.descend(guess, rate);
    const double cost = parking.cost_of(plan);
    if (cost < least) best = plan;
    least = std::min(least, cost);
  };
  Random random(1);
  for (std::size_t i = 0; i < kRestarts; ++i) attempt(random_plan(20 + 8 * i, random), 0.06);
  // A high rate shakes the best plan out of its minimum, and a low one settles it.
  for (int i = 0; i < kPolishes; ++i) attempt(best, i % 2 == 0 ? 0.15 : 0.03);
  return least;
}

}  // namespace calf::test
